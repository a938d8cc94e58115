import { totalmem } from "node:os";
import { getHeapStatistics } from "node:v8";
import { SentinelError } from "@sentinel/proto";
import { faultAt, type Source } from "./source.ts";

export const MAX_INPUT_MIB = 128;
/** Real files of any of these formats nest less than ten deep. */
export const MAX_DEPTH = 64;

/** To ask for the size of the heap is to load node:v8, which small inputs need not wait for. */
const FITS_ANY_HEAP = 32 * 2 ** 20;

export function checkDepth(file: string, line: number, depth: number): void {
  if (depth > MAX_DEPTH) throw faultAt(file, line, `nested deeper than the limit of ${MAX_DEPTH}`);
}

/**
 * Refuses work that would end in a crash for lack of memory.
 * `remedy` says how to ask for less. Work that keeps its bulk in typed arrays is not bound by the heap's limit.
 */
export function checkMemory(what: string, bytes: number, remedy: string, isOnHeap = true): void {
  // Node 20 gives undefined, 0 or 2^64 where no container sets a limit.
  const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const heap = isOnHeap && bytes > FITS_ANY_HEAP ? getHeapStatistics().heap_size_limit : Infinity;
  if (bytes <= Math.min(machine, heap)) return;
  const mib = (size: number): number => Math.ceil(size / 2 ** 20);
  const more =
    bytes < machine ? `allow more with NODE_OPTIONS=--max-old-space-size=${mib(bytes)}` : "use a larger machine";
  throw new SentinelError(
    "resource-exhausted",
    `${what} needs about ${mib(bytes)} MiB of memory, and there is room for ${mib(Math.min(machine, heap))}; ${remedy}, or ${more}`,
  );
}

/** `bytesPerCharacter` is what the format's parser takes on a dense file; `npm run bench:reading` measures it. */
export function checkRoomToParse({ file, text }: Source, bytesPerCharacter: number): void {
  checkMemory(`${file}: reading it`, text.length * bytesPerCharacter, "give its demands as CSV, or make it smaller");
}
