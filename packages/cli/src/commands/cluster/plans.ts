import { checkOutput, writePlan } from "@sentinel/formats";
import { count, linkLabel, listOf, NO_LOSS, verdictIn } from "@sentinel/model";
import { OutageFigures } from "@sentinel/proto/api";
import { joinPlan } from "@sentinel/runtime/pieces";
import type { Command } from "commander";
import { withCluster } from "../../cluster/connection.ts";
import { flowText, planLine } from "../../output/cluster-text.ts";
import { lossesText, outageTable, outageVerdictText, stateText, type StateSummary } from "../../output/outage-text.ts";
import { printResult, table } from "../../output/text.ts";
import { wholeNumber } from "../arguments.ts";
import { aboutNetwork, allPages, printLine, type JsonFlag } from "./subcommand.ts";

interface PlanFlags extends JsonFlag {
  readonly plan?: number;
}

const aboutPlan = (group: Command, name: string, description: string): Command =>
  aboutNetwork(group, name, description).option("--plan <id>", "which plan (default: the active one)", wholeNumber);

function summarise(figures = OutageFigures.create()): StateSummary {
  const { maxUtilization, lostMbps, peakLink } = figures;
  return { maxUtilization, lostMbps, ...verdictIn(figures), peakLink: peakLink && linkLabel(peakLink) };
}

export function addPlansCommands(program: Command): void {
  const group = program.command("plans").description("the plans of a cluster's network");
  addHistory(group);
  addQueries(group);
}

function addHistory(group: Command): void {
  aboutNetwork(group, "list", "the plans that are kept, newest first").action((name: string, flags: JsonFlag) =>
    withCluster(async ({ failurePlanner }) => {
      const plans = await allPages((pageToken) =>
        failurePlanner.listPlans({ name, pageToken }).then((page) => [page.plans, page.nextPageToken]),
      );
      printResult(flags, { plans }, () => (plans.length > 0 ? plans.map(planLine) : ["no plans yet"]));
    }),
  );

  aboutPlan(group, "get", "a plan's state and figures")
    .option("--out <file>", "write the whole plan, as `plan --out` does")
    .action(async (name: string, flags: PlanFlags & { out?: string }) => {
      const { out } = flags;
      if (out !== undefined) await checkOutput(out, []);
      await withCluster(async ({ failurePlanner }) => {
        const { info } = await failurePlanner.getPlan({ name, planId: flags.plan });
        if (out !== undefined)
          await writePlan((await joinPlan(failurePlanner.streamPlan({ name, planId: info?.id }))).plan, out);
        printResult(flags, { ...info }, () => [planLine(info)]);
      });
    });

  aboutNetwork(group, "watch", "print progress and each new plan").action((name: string, flags: JsonFlag) =>
    withCluster(async ({ failurePlanner }) => {
      for await (const state of failurePlanner.watchPlans({ name }))
        printLine(flags, state, planLine(state.running ?? state.finished));
    }),
  );

  aboutNetwork(group, "pin", "make a plan the active one whatever is planned later, to roll back")
    .argument("<id>", "a plan that is ready", wholeNumber)
    .action((name: string, planId: number, flags: JsonFlag) =>
      withCluster(async ({ failurePlanner }) => {
        const { info } = await failurePlanner.pinPlan({ name, planId });
        printResult(flags, { ...info }, () => [planLine(info)]);
      }),
    );

  aboutNetwork(group, "unpin", "make the newest plan the active one again").action((name: string, flags: JsonFlag) =>
    withCluster(async ({ failurePlanner }) => {
      const { info } = await failurePlanner.unpinPlan({ name });
      printResult(flags, { ...info }, () => [planLine(info)]);
    }),
  );
}

function addQueries(group: Command): void {
  aboutPlan(group, "failure", "one failure case; with --json also its backups and weights")
    .argument("<circuit>", "the circuit or risk")
    .action((name: string, circuit: string, flags: PlanFlags) =>
      withCluster(async ({ failurePlanner }) => {
        const { planId, failure } = await failurePlanner.getFailure({ name, planId: flags.plan, circuit });
        const { backups = [], reweights = [], risk } = failure ?? {};
        // A case does not hold all of its verdict.
        const outage = await failurePlanner.whatIf({ name, planId, down: [failure?.name ?? circuit] });
        const [transient, settled] = [summarise(outage.transient), summarise(outage.settled)];
        const repair = risk
          ? `new routes for ${count(risk.reroutes.length, "flow")}, ${risk.stoppedFlows.length} stopped`
          : `${count(backups.length, "backup")}, new weights for ${count(reweights.length, "flow")}`;
        printResult(flags, { planId, safe: outage.safe, verdict: verdictIn(settled), ...failure }, () => [
          outageVerdictText(settled),
          "",
          `${failure?.name ?? circuit} in plan ${planId}: ${repair}`,
          "",
          ...table([
            ["Transient", stateText(transient)],
            ["Settled", stateText(settled)],
          ]),
        ]);
      }),
    );

  aboutPlan(group, "flow", "one flow's tunnels and backups")
    .argument("<ingress>", "the switch where it enters")
    .argument("<egress>", "the switch where it leaves")
    .action((name: string, ingress: string, egress: string, flags: PlanFlags) =>
      withCluster(async ({ failurePlanner }) => {
        const flow = await failurePlanner.getFlow({ name, planId: flags.plan, ingress, egress });
        printResult(flags, flow, () => flowText(flow));
      }),
    );

  aboutPlan(group, "what-if", "follow the traffic with any circuits, switches or risks down")
    .requiredOption("--fail <name...>", "circuits, switches and risks")
    .action((name: string, flags: PlanFlags & { fail: string[] }) =>
      withCluster(async ({ failurePlanner }) => {
        const outage = await failurePlanner.whatIf({ name, planId: flags.plan, down: flags.fail });
        const { planId, circuits, activeCase, cutOffSwitches } = outage;
        const [transient, settled] = [summarise(outage.transient), summarise(outage.settled)];
        const { maxUtilization, lostMbps } = settled;
        printResult(flags, { maxUtilization, lostMbps, ...verdictIn(settled), ...outage }, () => [
          outageVerdictText(settled),
          "",
          `${count(circuits.length, "circuit")} down in plan ${planId}: ${listOf(circuits, 6)}`,
          "",
          ...outageTable({ transient, settled, activeCase: activeCase || undefined, cutOffSwitches }),
          ...lossesText(outage.losses.map(({ verdict = NO_LOSS, ...flow }) => ({ ...flow, verdict }))),
        ]);
      }),
    );
}
