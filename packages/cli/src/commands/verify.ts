import { once } from "node:events";
import { stat } from "node:fs/promises";
import { Worker } from "node:worker_threads";
import { count, percent } from "@sentinel/model";
import { verdictOf, verifyPart, type PartVerdict, type Verdict } from "@sentinel/rules";
import type { Command } from "commander";
import { EXIT } from "../exit-codes.ts";
import { printResult, section, table } from "../output/text.ts";
import type { VerifyOrder } from "../threads/verify-worker.ts";
import { compileFile, compileOptions, takingPlanToCompile, type CompileFlags } from "./compiling.ts";
import { threadsOption } from "./plan-options.ts";

/** Each thread reads and compiles the plan for itself. So a small plan gains nothing by more, and none by many. */
const [BYTES_PER_THREAD, MOST_THREADS] = [2e6, 4];
/** The bundle of verify-worker.ts, which lies beside the command's. */
const WORKER_FILE = new URL("./verify-worker.js", import.meta.url);

type VerifyFlags = CompileFlags & { threads: number; json?: boolean };

export function addVerifyCommand(program: Command): void {
  takingPlanToCompile(program.command("verify"))
    .description("walk every flow through a plan's compiled rules, in the baseline and in every failure")
    .addOption(threadsOption())
    .option("--json", "print JSON")
    .action(async (file: string, flags: VerifyFlags) => {
      const verdict = await verifyFile(file, flags);
      printResult(flags, verdict, () => verdictText(verdict.flows, verdict));
      if (verdict.findings.length === 0) return;
      console.error("check failed: the rules do not carry out the plan");
      process.exitCode = EXIT.checkFailed;
    });
}

async function verifyFile(file: string, flags: VerifyFlags): Promise<Verdict & { flows: number }> {
  // A pipe has no size, and so is read only once. A file that is missing is reported when it is read.
  const { size } = await stat(file).catch(() => ({ size: 0 }));
  const parts = Math.max(1, Math.min(flags.threads, MOST_THREADS, Math.ceil(size / BYTES_PER_THREAD)));
  const workers = Array.from({ length: parts - 1 }, (_, at) => {
    const workerData: VerifyOrder = { file, options: compileOptions(flags), part: at + 1, parts };
    return new Worker(WORKER_FILE, { workerData });
  });
  const others = Promise.all(workers.map(async (worker) => ((await once(worker, "message")) as [PartVerdict])[0]));
  // A plan that a worker refuses is refused below too, with the proper message.
  others.catch(() => undefined);
  try {
    const { plan, rules } = await compileFile(file, flags);
    const own = verifyPart(plan, rules, 0, parts);
    return { flows: plan.flows.length, ...verdictOf(plan.network, [own, ...(await others)]) };
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

function verdictText(flows: number, verdict: Verdict): string[] {
  const errors = `${percent(verdict.maxSplitError)} of a flow, ${percent(verdict.maxUtilizationError)} of a link's capacity`;
  return [
    `${count(flows, "flow")} walked through the rules in ${count(verdict.states, "state")}`,
    "",
    ...table([
      ["Loops", String(verdict.loops)],
      ["Black holes", String(verdict.blackHoles)],
      ["Wrong loads", String(verdict.wrongLoads)],
      ["Off by at most", errors],
    ]),
    ...section(
      ["Faults", "state", "flow", ""],
      verdict.findings.map(({ kind, state, ingress, egress, detail }) => [
        kind,
        state,
        `${ingress} to ${egress}`,
        detail,
      ]),
    ),
  ];
}
