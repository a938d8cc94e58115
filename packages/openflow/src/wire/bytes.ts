// Big-endian fields in sequence.
import { MalformedError } from "../errors.ts";

const paddingAfter = (length: number): number => -length & 7;

export class Writer {
  #buffer = Buffer.alloc(256);
  #length = 0;

  get length(): number {
    return this.#length;
  }

  u8(value: number): this {
    const at = this.#claim(1);
    this.#buffer.writeUInt8(value, at);
    return this;
  }

  u16(value: number): this {
    const at = this.#claim(2);
    this.#buffer.writeUInt16BE(value, at);
    return this;
  }

  u32(value: number): this {
    const at = this.#claim(4);
    this.#buffer.writeUInt32BE(value, at);
    return this;
  }

  u64(value: bigint): this {
    const at = this.#claim(8);
    this.#buffer.writeBigUInt64BE(value, at);
    return this;
  }

  bytes(bytes: ArrayLike<number>): this {
    const at = this.#claim(bytes.length);
    this.#buffer.set(bytes, at);
    return this;
  }

  hex(hex = ""): this {
    return hex === "" ? this : this.bytes(Buffer.from(hex, "hex"));
  }

  zeros(count: number): this {
    this.#claim(count);
    return this;
  }

  /** Pads what was written since `start` to a multiple of 8 bytes. */
  align(start: number): this {
    return this.zeros(paddingAfter(this.#length - start));
  }

  /** Fills in the length field of the structure that began at `start`. Most have it after a 2-byte type. */
  close(start: number, lengthOffset = 2): this {
    const length = this.#length - start;
    if (length > 0xffff) throw new RangeError(`an OpenFlow message holds up to 65,535 bytes, not ${length}`);
    this.#buffer.writeUInt16BE(length, start + lengthOffset);
    return this;
  }

  toBuffer(): Buffer {
    return this.#buffer.subarray(0, this.#length);
  }

  #claim(count: number): number {
    const at = this.#length;
    this.#length += count;
    if (this.#length > this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer], this.#length * 2);
    return at;
  }
}

/** Throws a MalformedError rather than read past its end. */
export class Reader {
  readonly #buffer: Buffer;
  readonly #end: number;
  #at: number;

  constructor(buffer: Buffer, start = 0, end = buffer.length) {
    this.#buffer = buffer;
    this.#at = start;
    this.#end = end;
  }

  get remaining(): number {
    return this.#end - this.#at;
  }

  u8(): number {
    return this.#buffer.readUInt8(this.#take(1));
  }

  u16(): number {
    return this.#buffer.readUInt16BE(this.#take(2));
  }

  u32(): number {
    return this.#buffer.readUInt32BE(this.#take(4));
  }

  u64(): bigint {
    return this.#buffer.readBigUInt64BE(this.#take(8));
  }

  bytes(count = this.remaining): Buffer {
    return this.#buffer.subarray(this.#take(count), this.#at);
  }

  skip(count: number): this {
    this.#take(count);
    return this;
  }

  skipPaddingAfter(length: number): this {
    return this.skip(paddingAfter(length));
  }

  /** A second reader of what is left, which does not move this one. */
  copy(): Reader {
    return new Reader(this.#buffer, this.#at, this.#end);
  }

  part(count: number): Reader {
    return new Reader(this.#buffer, this.#take(count), this.#at);
  }

  /** The next structure, which gives its own length, header included, at `lengthOffset`. */
  structure(lengthOffset = 2): Reader {
    const length = this.copy().skip(lengthOffset).u16();
    if (length < 4) throw new MalformedError(`a structure claims to be ${length} bytes long`);
    return this.part(length);
  }

  /** Reads items until nothing is left. */
  list<Item>(readItem: (reader: Reader) => Item): Item[] {
    const items: Item[] = [];
    while (this.remaining > 0) items.push(readItem(this));
    return items;
  }

  #take(count: number): number {
    if (count > this.remaining) throw new MalformedError("a message is shorter than its contents claim");
    this.#at += count;
    return this.#at - count;
  }
}
