// Rules are objects, which no thread can share, and to copy them takes longer than to compile them again.
import { parentPort, workerData } from "node:worker_threads";
import { readPlan } from "@sentinel/formats";
import { assignWiring, compile, verifyPart, type CompileOptions } from "@sentinel/rules";

export interface VerifyOrder {
  readonly file: string;
  readonly options: CompileOptions;
  readonly part: number;
  readonly parts: number;
}

const { file, options, part, parts } = workerData as VerifyOrder;
void readPlan(file).then((open) => {
  const { plan } = assignWiring(open);
  parentPort?.postMessage(verifyPart(plan, compile(plan, options), part, parts));
});
