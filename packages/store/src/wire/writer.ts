const MOST_VARINT_BYTES = 5;

/**
 * Writes protobuf fields into one buffer, where the generated codecs make an object for each field. It gives the same
 * bytes as they do: a field at its default is left out. A `tag` is a field's number and wire type, and is one byte.
 */
export class WireWriter {
  length = 0;
  #bytes: Buffer;
  #view: DataView;
  /** The names of switches repeat, so each is encoded once. */
  readonly #names = new Map<string, Buffer>();

  /** Room that is never written costs next to nothing, and growing into more costs a copy. */
  constructor(expectedBytes = 1024) {
    this.#bytes = Buffer.allocUnsafe(expectedBytes);
    this.#view = new DataView(this.#bytes.buffer, this.#bytes.byteOffset);
  }

  /** For another record, in the same memory. */
  emptied(): this {
    this.length = 0;
    this.#names.clear();
    return this;
  }

  uint32(tag: number, value: number): void {
    if (value === 0) return;
    this.#tag(tag, MOST_VARINT_BYTES);
    this.#varint(value);
  }

  double(tag: number, value: number): void {
    if (value === 0) return;
    this.#tag(tag, 8);
    this.#view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  name(tag: number, name: string): void {
    if (name === "") return;
    let encoded = this.#names.get(name);
    if (!encoded) this.#names.set(name, (encoded = Buffer.from(name)));
    this.#tag(tag, MOST_VARINT_BYTES + encoded.length);
    this.#varint(encoded.length);
    for (let at = 0; at < encoded.length; at++) this.#bytes[this.length++] = encoded[at];
  }

  uint32s(tag: number, values: ArrayLike<number>, start = 0, end = values.length): void {
    if (start === end) return;
    const mark = this.open(tag);
    this.#reserve(MOST_VARINT_BYTES * (end - start));
    const bytes = this.#bytes;
    let length = this.length;
    for (let at = start; at < end; at++) {
      let value = values[at];
      for (; value > 127; value >>>= 7) bytes[length++] = value | 128;
      bytes[length++] = value;
    }
    this.length = length;
    this.close(mark);
  }

  doubles(tag: number, values: ArrayLike<number>, start = 0, end = values.length): void {
    if (start === end) return;
    this.#tag(tag, MOST_VARINT_BYTES + 8 * (end - start));
    this.#varint(8 * (end - start));
    for (let at = start; at < end; at++, this.length += 8) this.#view.setFloat64(this.length, values[at], true);
  }

  /** Fields that are encoded already. */
  raw(fields: Uint8Array): void {
    this.#reserve(fields.length);
    this.#bytes.set(fields, this.length);
    this.length += fields.length;
  }

  /** Begins a nested message. Pass the result to `close` after its last field. */
  open(tag: number): number {
    this.#tag(tag, 1);
    return ++this.length;
  }

  /** `open` has left one byte for the size, which is enough for most messages. A longer one is moved. */
  close(mark: number): void {
    const size = this.length - mark;
    const shift = size < 128 ? 0 : Math.floor((31 - Math.clz32(size)) / 7);
    if (shift > 0) {
      this.#reserve(shift);
      this.#bytes.copyWithin(mark + shift, mark, this.length);
    }
    this.length = mark - 1;
    this.#varint(size);
    this.length += size;
  }

  /** What has been written, behind a byte of format version. The writer is then empty. */
  takeRecord(version: number): Buffer {
    // Not from Node's pool, all of which would be copied with each record that is sent to another thread.
    const record = Buffer.allocUnsafeSlow(1 + this.length);
    record[0] = version;
    this.#bytes.copy(record, 1, 0, this.length);
    this.length = 0;
    return record;
  }

  #tag(tag: number, bytesToFollow: number): void {
    this.#reserve(1 + bytesToFollow);
    this.#bytes[this.length++] = tag;
  }

  #varint(value: number): void {
    const bytes = this.#bytes;
    let at = this.length;
    for (; value > 127; value >>>= 7) bytes[at++] = value | 128;
    bytes[at] = value;
    this.length = at + 1;
  }

  #reserve(count: number): void {
    if (this.length + count <= this.#bytes.length) return;
    const bytes = Buffer.allocUnsafe(2 * (this.length + count));
    this.#bytes.copy(bytes, 0, 0, this.length);
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset);
  }
}
