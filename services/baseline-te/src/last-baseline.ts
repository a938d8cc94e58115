import { baselineIn, hasColumns } from "@sentinel/store";

type Decoded = ReturnType<typeof baselineIn>;

/** The large baseline that a thread has made last, which is mostly the one that it is asked to start from next. */
export class LastBaseline {
  #held: { readonly record: Buffer; readonly decoded: Decoded } | undefined;

  /** Decodes it once the answer has gone, when nobody waits for the thread. */
  keep(bodyRecord: Uint8Array): void {
    if (!hasColumns(bodyRecord)) return;
    // The answer takes the record's memory with it.
    const record = Buffer.from(bodyRecord);
    setImmediate(() => (this.#held = { record, decoded: baselineIn(record) }));
  }

  /** `baselineIn` for any record. What was kept is let go either way, to make room for the work. */
  decode(bodyRecord: Uint8Array | undefined): Decoded | undefined {
    const held = this.#held;
    this.#held = undefined;
    return bodyRecord && (held?.record.equals(bodyRecord) ? held.decoded : baselineIn(bodyRecord));
  }
}
