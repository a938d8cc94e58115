import { FIXED32, FIXED64, SIZED, VARINT } from "./tags.ts";

interface FirstUse {
  readonly start: number;
  readonly size: number;
  /** In `names`. */
  readonly position: number;
  /** Another name with the same hash. */
  readonly next: FirstUse | undefined;
}

/**
 * Reads protobuf fields as every release has written them: in the order of their numbers, with lists packed. A method
 * that takes a `tag` gives the field's default if another field comes next.
 */
export class WireReader {
  /** The different names that have been read. */
  readonly names: string[] = [];
  readonly #bytes: Buffer;
  readonly #view: DataView;
  /** Where each of `names` was first met, by a hash of its bytes. The names of switches repeat, so each is decoded once. */
  readonly #firstUses = new Map<number, FirstUse>();
  #at = 0;
  /** Of the message that is being read. */
  #end: number;
  #lastAsked = 0;

  constructor({ buffer, byteOffset, length }: Uint8Array) {
    this.#bytes = Buffer.from(buffer, byteOffset, length);
    this.#view = new DataView(buffer, byteOffset, length);
    this.#end = length;
  }

  get bytesLeft(): number {
    return this.#end - this.#at;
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
    const start = this.#advance(size);
    const hash = this.#hashOf(start, size);
    const next = this.#firstUses.get(hash);
    for (let known = next; known; known = known.next)
      if (known.size === size && this.#areEqual(known.start, start, size)) return known.position;
    this.#firstUses.set(hash, { start, size, position: this.names.length, next });
    return this.names.push(this.#bytes.toString("utf8", start, start + size)) - 1;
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

  /** Names are hashed and compared four bytes at a time, since they are most of the bytes of a list of demands. */
  #hashOf(start: number, size: number): number {
    let [hash, at] = [0, 0];
    for (; at + 4 <= size; at += 4) hash = (Math.imul(hash, 31) + this.#view.getInt32(start + at, true)) | 0;
    for (; at < size; at++) hash = (Math.imul(hash, 31) + this.#bytes[start + at]) | 0;
    return hash & 0x3fffffff;
  }

  #areEqual(one: number, other: number, size: number): boolean {
    const view = this.#view;
    let at = 0;
    while (at + 4 <= size && view.getInt32(one + at, true) === view.getInt32(other + at, true)) at += 4;
    while (at < size && view.getUint8(one + at) === view.getUint8(other + at)) at++;
    return at === size;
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
