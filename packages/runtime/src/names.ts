// The names of switches are most of the bytes of a list of demands or flows, and they repeat. So each is decoded once.
import { BinaryReader } from "@bufbuild/protobuf/wire";

const HASH_BITS = 16;
/** Odd, with its bits well mixed. */
const HASH_FACTOR = 0x9e3779b1 | 0;
/** By hash: the position of the last name that had it. It is only a hint, so all tables share it. */
const lastWithHash = new Int32Array(2 ** HASH_BITS);

/** The strings of one encoded message. */
export class NameTable {
  /** Those that have been read. A name comes again only if another has had its hash in between. */
  readonly names: string[] = [];
  /** By name: where its bytes are. */
  readonly #start: number[] = [];
  readonly #size: number[] = [];
  readonly #bytes: Buffer;
  readonly #view: DataView;

  constructor({ buffer, byteOffset, length }: Uint8Array) {
    this.#bytes = Buffer.from(buffer, byteOffset, length);
    this.#view = new DataView(buffer, byteOffset, length);
  }

  /** Where the name in these bytes is in `names`. */
  positionOf(start: number, size: number): number {
    const { names } = this;
    const hash = this.#hashOf(start, size);
    const last = lastWithHash[hash];
    if (last < names.length && this.#size[last] === size && this.#areEqual(this.#start[last], start, size)) return last;
    this.#start.push(start);
    this.#size.push(size);
    return (lastWithHash[hash] = names.push(this.#bytes.toString("utf8", start, start + size)) - 1);
  }

  #hashOf(start: number, size: number): number {
    const view = this.#view;
    const end = start + size;
    let hash = 0;
    for (; start + 4 <= end; start += 4)
      hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(start, true), HASH_FACTOR);
    for (; start < end; start++) hash = Math.imul(hash ^ view.getUint8(start), HASH_FACTOR);
    return hash >>> (32 - HASH_BITS);
  }

  #areEqual(one: number, other: number, size: number): boolean {
    const view = this.#view;
    let at = 0;
    while (at + 4 <= size && view.getInt32(one + at, true) === view.getInt32(other + at, true)) at += 4;
    while (at < size && view.getUint8(one + at) === view.getUint8(other + at)) at++;
    return at === size;
  }
}

class NameReader extends BinaryReader {
  readonly #table: NameTable;

  constructor(bytes: Uint8Array) {
    super(bytes);
    this.#table = new NameTable(bytes);
  }

  override string(): string {
    const size = this.uint32();
    const start = this.pos;
    if (size > this.len - start) throw new RangeError("a string is longer than its message");
    this.pos += size;
    const position = this.#table.positionOf(start, size);
    return this.#table.names[position];
  }
}

interface Decoder {
  decode(input: BinaryReader | Uint8Array): unknown;
}

/** As the generated code describes a service. */
export interface ServiceDescription {
  readonly fullName: string;
  readonly methods: Record<string, { readonly requestType: Decoder; readonly responseType: Decoder }>;
}

/** By method: a quicker decoder for its requests, which gives undefined for those that it leaves to the usual one. */
export type Shortcuts = Readonly<Partial<Record<string, (bytes: Uint8Array) => unknown>>>;

/** The same service, whose messages are decoded with a `NameTable`. */
export function sharingNames<Service extends ServiceDescription>(service: Service, shortcuts: Shortcuts = {}): Service {
  const sharing = (type: Decoder, shortcut?: Shortcuts[string]): Decoder => ({
    ...type,
    decode: (bytes: Uint8Array) => shortcut?.(bytes) ?? type.decode(new NameReader(bytes)),
  });
  const methods = Object.entries(service.methods).map(([name, method]) => [
    name,
    {
      ...method,
      requestType: sharing(method.requestType, shortcuts[name]),
      responseType: sharing(method.responseType),
    },
  ]);
  return { ...service, methods: Object.fromEntries(methods) as Service["methods"] };
}
