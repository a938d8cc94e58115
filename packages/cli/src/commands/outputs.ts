import { resolve } from "node:path";
import { checkOutput } from "@sentinel/formats";
import { SentinelError } from "@sentinel/proto";

/** Checks the files of `--out` and `--report` before any work is done. */
export async function checkOutputs(given: readonly (string | undefined)[], inputs: readonly string[]): Promise<void> {
  const outputs = given.filter((each) => each !== undefined);
  for (const output of outputs) await checkOutput(output, inputs);
  if (new Set(outputs.map((output) => resolve(output))).size < outputs.length)
    throw new SentinelError("invalid-argument", "--out and --report name the same file");
}
