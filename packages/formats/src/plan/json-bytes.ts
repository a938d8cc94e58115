const encoder = new TextEncoder();
const [COMMA, OPEN, CLOSE] = encoder.encode(",[]");
const FOUR_ZEROS = 0x30303030;
/** The digits of 2^32, and a comma. */
const MOST_PER_WHOLE = 11;
/** As in -0.0000012345678901234567, and a comma. */
const MOST_PER_NUMBER = 26;
/** Node writes up to twice this in one system call. */
const CHUNK_BYTES = 1 << 18;
const FIRST_SIZE = 2 * CHUNK_BYTES;

const viewOf = ({ buffer, byteOffset, length }: Uint8Array): DataView => new DataView(buffer, byteOffset, length);

/** Text that is written often, such as a key, is encoded once. */
export const bytesOf = (text: string): Uint8Array => encoder.encode(text);

/**
 * Writes JSON as UTF-8, straight from flat arrays. That is several times as fast as making objects of them, a string of
 * those, and bytes of the string. The caller writes the punctuation.
 */
export class JsonBytes {
  #bytes: Uint8Array;
  #view: DataView;
  /** Holds what was taken last. To touch fresh memory for each chunk would take as long as to fill it. */
  #taken: Uint8Array | undefined;
  #length = 0;

  /** It moves to other memory when `room` is full. */
  constructor(room: Uint8Array = new Uint8Array(FIRST_SIZE)) {
    this.#bytes = room;
    this.#view = viewOf(room);
  }

  /** Since the last `take`. */
  get written(): Uint8Array {
    return this.#bytes.subarray(0, this.#length);
  }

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
    this.#roomFor(MOST_PER_NUMBER);
    this.#length = writeNumber(value, this.#view, this.#length);
  }

  /** `source[start..end)` as a list. */
  numbers(source: Float64Array, start: number, end: number): void {
    const bytes = this.#roomFor(2 + MOST_PER_NUMBER * (end - start));
    let at = this.#length;
    bytes[at++] = OPEN;
    for (let i = start; i < end; i++) {
      if (i > start) bytes[at++] = COMMA;
      at = writeNumber(source[i], this.#view, at);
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
      at = writeWhole(source[i], this.#view, at);
    }
    bytes[at++] = CLOSE;
    this.#length = at;
  }

  /** What was written since the last call. It is overwritten after the next. */
  take(): Uint8Array {
    const { written } = this;
    [this.#bytes, this.#taken] = [this.#taken ?? new Uint8Array(FIRST_SIZE), this.#bytes];
    this.#view = viewOf(this.#bytes);
    this.#length = 0;
    return written;
  }

  #roomFor(count: number): Uint8Array {
    if (this.#length + count > this.#bytes.length) {
      const larger = new Uint8Array(2 * (this.#length + count));
      larger.set(this.written);
      this.#bytes = larger;
      this.#view = viewOf(larger);
    }
    return this.#bytes;
  }
}

/** Returns where it ends. */
function writeNumber(value: number, view: DataView, start: number): number {
  if (value >>> 0 === value) return writeWhole(value >>> 0, view, start);
  const text = Number.isFinite(value) ? String(value) : "null";
  for (let i = 0; i < text.length; i++) view.setUint8(start + i, text.charCodeAt(i));
  return start + text.length;
}

/** Returns where its digits end. It writes four bytes at a time, since a loop over digits of any number is hard to predict. */
function writeWhole(value: number, view: DataView, start: number): number {
  if (value < 10_000) {
    const count = 1 + +(value > 9) + +(value > 99) + +(value > 999);
    view.setInt32(start, fourDigits(value) >>> (32 - 8 * count), true);
    return start + count;
  }
  const higher = (value / 10_000) >>> 0;
  const at = writeWhole(higher, view, start);
  view.setInt32(at, fourDigits(value - 10_000 * higher), true);
  return at + 4;
}

/** As ASCII with leading zeros, the first digit in the lowest byte. */
function fourDigits(value: number): number {
  const thousands = (value / 1000) | 0;
  const hundreds = (value / 100) | 0;
  const tens = (value / 10) | 0;
  const digits =
    thousands | ((hundreds - 10 * thousands) << 8) | ((tens - 10 * hundreds) << 16) | ((value - 10 * tens) << 24);
  return digits | FOUR_ZEROS;
}
