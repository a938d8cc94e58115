import { count, percent } from "@sentinel/model";
import { verify, type Verdict } from "@sentinel/rules";
import type { Command } from "commander";
import { printResult, section, table } from "../output/text.ts";
import { compileFile, takingPlanToCompile, type CompileFlags } from "./compiling.ts";
import { failCheck } from "./gate.ts";

export function addVerifyCommand(program: Command): void {
  takingPlanToCompile(program.command("verify"))
    .description("walk every flow through a plan's compiled rules, in the baseline and in every failure")
    .option("--json", "print JSON")
    .action(async (file: string, flags: CompileFlags & { json?: boolean }) => {
      const { plan, rules } = await compileFile(file, flags);
      const verdict = verify(plan, rules);
      printResult(flags, { flows: plan.flows.length, ...verdict }, () => verdictText(plan.flows.length, verdict));
      if (verdict.findings.length > 0) failCheck("the rules do not carry out the plan");
    });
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
