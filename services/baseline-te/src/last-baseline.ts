import { baselineIn, hasColumns } from "@sentinel/store";

type Decoded = ReturnType<typeof baselineIn>;

/** The large baseline that a thread has made last, which is mostly the one that it is asked to start from next. */
export class LastBaseline {
  #held: { readonly record: Uint8Array; readonly decoded: Decoded } | undefined;

  /** Decodes it once the answer has gone, when nobody waits for the thread. */
  keep(record: Uint8Array): void {
    if (hasColumns(record)) setImmediate(() => (this.#held = { record, decoded: baselineIn(record) }));
  }

  /** `baselineIn` for any record. What was kept is let go either way, to make room for the work. */
  decode(record: Uint8Array | undefined): Decoded | undefined {
    const held = this.#held;
    this.#held = undefined;
    if (!record) return undefined;
    return held && Buffer.compare(held.record, record) === 0 ? held.decoded : baselineIn(record);
  }
}
