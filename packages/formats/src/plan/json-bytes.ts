const encoder = new TextEncoder();
const [COMMA, ZERO, OPEN, CLOSE] = encoder.encode(",0[]");
/** The digits of 2^32, and a comma. */
const MOST_PER_WHOLE = 11;
/** As in -0.0000012345678901234567, and a comma. */
const MOST_PER_NUMBER = 26;
/** Node writes up to twice this in one system call. */
const CHUNK_BYTES = 1 << 18;
const FIRST_SIZE = 2 * CHUNK_BYTES;

/** Text that is written often, such as a key, is encoded once. */
export const bytesOf = (text: string): Uint8Array => encoder.encode(text);

/**
 * Writes JSON as UTF-8, straight from flat arrays. That is several times as fast as making objects of them, a string of
 * those, and bytes of the string. The caller writes the punctuation.
 */
export class JsonBytes {
  #bytes = new Uint8Array(FIRST_SIZE);
  /** Holds what was taken last. To touch fresh memory for each chunk would take as long as to fill it. */
  #taken = new Uint8Array(FIRST_SIZE);
  #length = 0;

  /** Whether there is enough for a chunk. */
  get isFull(): boolean {
    return this.#length >= CHUNK_BYTES;
  }

  text(text: string): void {
    // A UTF-16 unit takes three bytes at most.
    this.#length += encoder.encodeInto(text, this.#roomFor(3 * text.length).subarray(this.#length)).written;
  }

  raw(text: Uint8Array): void {
    this.#roomFor(text.length).set(text, this.#length);
    this.#length += text.length;
  }

  /** As `JSON.stringify` would. */
  number(value: number): void {
    this.#length = writeNumber(value, this.#roomFor(MOST_PER_NUMBER), this.#length);
  }

  /** `source[start..end)` as a list. */
  numbers(source: Float64Array, start: number, end: number): void {
    const bytes = this.#roomFor(2 + MOST_PER_NUMBER * (end - start));
    let at = this.#length;
    bytes[at++] = OPEN;
    for (let i = start; i < end; i++) {
      if (i > start) bytes[at++] = COMMA;
      at = writeNumber(source[i], bytes, at);
    }
    bytes[at++] = CLOSE;
    this.#length = at;
  }

  /** `source[start..end)`, none of which may be negative, as a list. */
  wholes(source: Int32Array | Uint32Array, start: number, end: number): void {
    const bytes = this.#roomFor(2 + MOST_PER_WHOLE * (end - start));
    let at = this.#length;
    bytes[at++] = OPEN;
    for (let i = start; i < end; i++) {
      if (i > start) bytes[at++] = COMMA;
      at = writeWhole(source[i], bytes, at);
    }
    bytes[at++] = CLOSE;
    this.#length = at;
  }

  /** What was written since the last call. It is overwritten after the next. */
  take(): Uint8Array {
    const written = this.#bytes.subarray(0, this.#length);
    [this.#bytes, this.#taken] = [this.#taken, this.#bytes];
    this.#length = 0;
    return written;
  }

  #roomFor(count: number): Uint8Array {
    if (this.#length + count > this.#bytes.length) {
      const larger = new Uint8Array(2 * (this.#length + count));
      larger.set(this.#bytes.subarray(0, this.#length));
      this.#bytes = larger;
    }
    return this.#bytes;
  }
}

/** Returns where it ends. */
function writeNumber(value: number, bytes: Uint8Array, start: number): number {
  if (value >>> 0 === value) return writeWhole(value >>> 0, bytes, start);
  const text = Number.isFinite(value) ? String(value) : "null";
  for (let i = 0; i < text.length; i++) bytes[start + i] = text.charCodeAt(i);
  return start + text.length;
}

/** Returns where its digits end. */
function writeWhole(value: number, bytes: Uint8Array, start: number): number {
  let end = start + 1;
  for (let power = 10; power <= value; power *= 10) end++;
  for (let at = end, rest = value; at > start;) {
    const higher = (rest / 10) >>> 0;
    bytes[--at] = ZERO + rest - 10 * higher;
    rest = higher;
  }
  return end;
}
