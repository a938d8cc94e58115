import { gzipSync } from "node:zlib";
import type { Packed } from "./model.ts";

/** The usual level of 6 takes much longer, and saves few bytes. */
const LEVEL = 2;

/** In this thread: most values are so small that handing them to another takes longer. */
export const pack = <Value>(value: Value): Packed<Value> =>
  gzipSync(JSON.stringify(value), { level: LEVEL }).toString("base64");
