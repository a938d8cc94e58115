import { ETH_TYPE } from "@sentinel/openflow";
import ipaddr from "ipaddr.js";

/** A range of IPv4 or IPv6 addresses. */
export class Prefix {
  readonly family: 4 | 6;
  readonly length: number;
  readonly #first: bigint;
  readonly #hostBits: bigint;

  private constructor(family: 4 | 6, address: bigint, length: number) {
    this.family = family;
    this.length = length;
    this.#hostBits = BigInt((family === 4 ? 32 : 128) - length);
    this.#first = (address >> this.#hostBits) << this.#hostBits;
  }

  /** Host bits are cleared. Throws if the text is not in CIDR notation. */
  static parse(text: string): Prefix {
    const [address, length] = ipaddr.parseCIDR(text);
    const value = address.toByteArray().reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    return new Prefix(address.kind() === "ipv4" ? 4 : 6, value, length);
  }

  /** Of just this address. */
  static ofAddress(address: string): Prefix {
    return Prefix.parse(`${address}/${address.includes(":") ? 128 : 32}`);
  }

  get ethType(): number {
    return this.family === 4 ? ETH_TYPE.ipv4 : ETH_TYPE.ipv6;
  }

  get size(): number {
    return 2 ** Number(this.#hostBits);
  }

  /** A prefix contains itself. */
  contains(other: Prefix): boolean {
    return (
      this.family === other.family &&
      this.length <= other.length &&
      this.#first >> this.#hostBits === other.#first >> this.#hostBits
    );
  }

  /** The same for all prefixes of a family that agree in their first `length` bits. */
  keyAt(length: number): string {
    return `${this.family} ${this.#first >> (this.#hostBits + BigInt(this.length - length))}`;
  }

  /** One of the equal parts that lengthening the prefix by `bits` makes. */
  part(bits: number, ordinal: number): Prefix {
    const offset = BigInt(ordinal) << (this.#hostBits - BigInt(bits));
    return new Prefix(this.family, this.#first + offset, this.length + bits);
  }

  /** The largest part that none of `holes` touches, or undefined if they cover everything. */
  without(holes: readonly Prefix[]): Prefix | undefined {
    if (holes.some((hole) => hole.contains(this))) return undefined;
    const inside = holes.filter((hole) => this.contains(hole));
    if (inside.length === 0) return this;
    const [low, high] = [0, 1].map((half) => this.part(1, half).without(inside));
    return low && (!high || low.length <= high.length) ? low : high;
  }

  addressAt(offset: number): string {
    const value = this.#first + BigInt(offset);
    const byteCount = this.family === 4 ? 4 : 16;
    const bytes = Array.from({ length: byteCount }, (_, at) => Number((value >> BigInt(8 * at)) & 0xffn));
    return ipaddr.fromByteArray(bytes.reverse()).toString();
  }

  toString(): string {
    return `${this.addressAt(0)}/${this.length}`;
  }
}
