import { fstatSync, writeFileSync } from "node:fs";
import { fileFault } from "@sentinel/formats";
import type { SentinelError } from "@sentinel/proto";

export const outputFault = (error: unknown): SentinelError => fileFault("standard output", "write", error);

/** Node's own stream takes a short write to a file for a whole one, so a full disk would go unnoticed. */
export function print(text: string): void {
  try {
    if (fstatSync(1).isFile()) writeFileSync(1, text);
    else process.stdout.write(text);
  } catch (error) {
    throw outputFault(error);
  }
}
