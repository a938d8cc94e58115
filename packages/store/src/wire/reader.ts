import { NameTable } from "@sentinel/runtime/names";
import { FIXED32, FIXED64, SIZED, VARINT } from "./tags.ts";

/**
 * Reads protobuf fields as every release has written them: in the order of their numbers, with lists packed. A method
 * that takes a `tag` gives the field's default if another field comes next.
 */
export class WireReader {
  readonly #bytes: Buffer;
  readonly #view: DataView;
  readonly #names: NameTable;
  #at = 0;
  /** Of the message that is being read. */
  #end: number;
  #lastAsked = 0;

  constructor({ buffer, byteOffset, length }: Uint8Array) {
    this.#bytes = Buffer.from(buffer, byteOffset, length);
    this.#view = new DataView(buffer, byteOffset, length);
    this.#names = new NameTable(this.#bytes);
    this.#end = length;
  }

  /** Those that have been read. */
  get names(): readonly string[] {
    return this.#names.names;
  }

  get bytesLeft(): number {
    return this.#end - this.#at;
  }

  /** What `read` returns, and the bytes that it has taken. */
  withBytes<Content>(read: (reader: WireReader) => Content): [Content, Uint8Array] {
    const start = this.#at;
    return [read(this), this.#bytes.subarray(start, this.#at)];
  }

  /** A reader of what is left, which does not move this one. */
  ahead(): WireReader {
    return new WireReader(this.#bytes.subarray(this.#at, this.#end));
  }

  isAt(tag: number): boolean {
    this.#lastAsked = tag;
    return this.#at < this.#end && this.#bytes[this.#at] === tag;
  }

  uint32(tag: number): number {
    return this.#takes(tag) ? this.#varint() : 0;
  }

  double(tag: number): number {
    return this.#takes(tag) ? this.#view.getFloat64(this.#advance(8), true) : 0;
  }

  /** Changes the bytes that are being read. Returns false if the field would have to be added or taken out. */
  overwriteDouble(tag: number, value: number): boolean {
    const isThere = this.#takes(tag);
    if (isThere) this.#view.setFloat64(this.#advance(8), value, true);
    return isThere === (value !== 0);
  }

  name(tag: number): string {
    const position = this.namePosition(tag);
    return this.names[position];
  }

  /** Reads a name, and returns where it is in `names`. */
  namePosition(tag: number): number {
    const size = this.uint32(tag);
    return this.#names.positionOf(this.#advance(size), size);
  }

  /** A list is made at its size, since one that grows takes several times the room. */
  uint32s(tag: number): number[] {
    const end = this.#endOf(tag);
    let count = 0;
    for (let at = this.#at; at < end; at++) if (this.#bytes[at] < 128) count++;
    const values = new Array<number>(count);
    for (let item = 0; this.#at < end; item++) values[item] = this.#varint();
    return values;
  }

  /** Puts the list into `values` from `start` on, and returns where it ends there. */
  uint32sInto(tag: number, values: Int32Array | Uint32Array, start: number): number {
    const end = this.#endOf(tag);
    const bytes = this.#bytes;
    let at = this.#at;
    while (at < end) {
      let byte = bytes[at++];
      let value = byte & 127;
      for (let shift = 7; byte > 127; shift += 7) {
        if (at === end) throw new RangeError("a number is longer than its list");
        byte = bytes[at++];
        if (shift < 32) value |= (byte & 127) << shift;
      }
      values[start++] = value;
    }
    this.#at = at;
    return start;
  }

  /** A long list of 32-bit numbers, whose highest bit is taken as a sign. */
  intColumn(tag: number): Int32Array {
    const values = new Int32Array(this.#sizeAhead(tag));
    return values.subarray(0, this.uint32sInto(tag, values, 0));
  }

  /** `uint32sInto` for doubles. */
  doublesInto(tag: number, values: Float64Array, start: number): number {
    const size = this.uint32(tag);
    if (size % 8 !== 0) throw new RangeError("a number is longer than its list");
    const view = this.#view;
    for (let at = this.#advance(size), end = at + size; at < end; at += 8) values[start++] = view.getFloat64(at, true);
    return start;
  }

  doubleColumn(tag: number): Float64Array {
    const values = new Float64Array(this.#sizeAhead(tag) >> 3);
    this.doublesInto(tag, values, 0);
    return values;
  }

  /** Passes over a string or a list, and returns its size in bytes. */
  skip(tag: number): number {
    const size = this.uint32(tag);
    this.#advance(size);
    return size;
  }

  /** Passes over what is left of the message. */
  skipRest(): void {
    this.#at = this.#end;
  }

  /** Enters a nested message. Pass the result to `close` after its last field. */
  open(tag: number): number {
    const outerEnd = this.#end;
    this.#end = this.#endOf(tag);
    return outerEnd;
  }

  /** Passes over the fields that a later release has added. A known field that is out of place must not be lost so. */
  close(outerEnd: number): void {
    while (this.#at < this.#end) {
      if (this.#bytes[this.#at] >> 3 <= this.#lastAsked >> 3) throw new RangeError("a field is out of order");
      this.#skipField();
    }
    this.#end = outerEnd;
  }

  /** A nested message, for a generated codec. */
  message(tag: number): Uint8Array {
    const start = this.#advance(this.uint32(tag));
    return this.#bytes.subarray(start, this.#at);
  }

  /** The fields before the first with this tag or a later one, or else all that are left, for a generated codec. */
  fields(beforeTag = Infinity): Uint8Array {
    const start = this.#at;
    while (this.#at < this.#end && this.#bytes[this.#at] < beforeTag) this.#skipField();
    return this.#bytes.subarray(start, this.#at);
  }

  #takes(tag: number): boolean {
    if (!this.isAt(tag)) return false;
    this.#at++;
    return true;
  }

  /** The size in bytes of the field that comes next, which stays unread. */
  #sizeAhead(tag: number): number {
    const at = this.#at;
    const size = this.skip(tag);
    this.#at = at;
    return size;
  }

  #endOf(tag: number): number {
    const size = this.uint32(tag);
    return this.#advance(size, 0) + size;
  }

  /** Returns where it was. */
  #advance(needed: number, step = needed): number {
    const at = this.#at;
    if (at + needed > this.#end) throw new RangeError("a field is longer than its message");
    this.#at = at + step;
    return at;
  }

  #varint(): number {
    let value = 0;
    for (let shift = 0; this.#at < this.#end; shift += 7) {
      const byte = this.#bytes[this.#at++];
      if (shift < 32) value |= (byte & 127) << shift;
      if (byte < 128) return value >>> 0;
    }
    throw new RangeError("a number is longer than its message");
  }

  #skipField(): void {
    const wireType = this.#varint() & 7;
    if (wireType === VARINT) this.#varint();
    else if (wireType === SIZED) this.#advance(this.#varint());
    else if (wireType === FIXED64) this.#advance(8);
    else if (wireType === FIXED32) this.#advance(4);
    else throw new RangeError(`there is no wire type ${wireType}`);
  }
}
