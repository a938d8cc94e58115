import { promisify } from "node:util";
import { gzip, gzipSync, constants } from "node:zlib";
import type { Packed } from "./model.ts";

/** Each holds its text and a compressor's state until it is done. */
const MOST_UNDER_WAY = 16;

/** The usual level of 6 takes much longer, and saves few bytes. */
const LEVEL = 3;

export const packNow = <Value>(value: Value): Packed<Value> =>
  gzipSync(JSON.stringify(value), { level: LEVEL }).toString("base64");

const zip = promisify(gzip);

/** Compresses on Node's own threads, while the caller works out the next value. */
export class Packer {
  readonly #underWay: Promise<unknown>[] = [];

  pack<Value>(value: Value): Promise<Packed<Value>> {
    const text = JSON.stringify(value);
    // Each further chunk of output would wait for a turn of the event loop.
    const chunkSize = Math.max(constants.Z_MIN_CHUNK, Math.ceil(text.length / 2));
    const packed = zip(text, { chunkSize, level: LEVEL }).then((bytes) => bytes.toString("base64"));
    this.#underWay.push(packed);
    return packed;
  }

  /** Resolves once there is room for another value. */
  async room(): Promise<void> {
    while (this.#underWay.length >= MOST_UNDER_WAY) await this.#underWay.shift();
  }
}
