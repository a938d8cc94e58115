import { readPlan } from "@sentinel/formats";
import { count, demandsOf, downByNames, isOverloaded, Judge, linkLabel, linksOfCircuits } from "@sentinel/model";
import { listOf, packFlows, peakLinkLabel, planOptionsFrom, rate, ratio, verdictIn, whatIf } from "@sentinel/model";
import type { FlowLoss, Judgement, OutageState } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { replannedRoutes } from "@sentinel/te";
import type { Command } from "commander";
import { lossesText, outageTable, outageVerdictText } from "../output/outage-text.ts";
import type { OutageFacts, StateSummary } from "../output/outage-text.ts";
import { printResult, section } from "../output/text.ts";
import { planOptionsOf, takingBaselineOptions, type PlanOptionFlags } from "./plan-options.ts";

/** The fields at the top level are those of the settled state. */
interface OutageSummary extends StateSummary, OutageFacts {
  readonly safe: boolean;
  readonly circuits: string[];
  readonly overloadedLinks: { link: string; utilization: number; loadMbps: number; capacityMbps: number }[];
  readonly losses: FlowLoss[];
  /** Those that have a part in `lostMbps`. `rateMbps` is the flow's demand. */
  readonly brokenFlows: { ingress: string; egress: string; rateMbps: number; lostMbps: number }[];
}

interface WhatIfFlags extends PlanOptionFlags {
  readonly fail: string[];
  readonly replan?: boolean;
  readonly json?: boolean;
}

export function addWhatIfCommand(program: Command): void {
  const command = program
    .command("what-if")
    .description("follow the traffic of a plan with any set of circuits, switches or risks down")
    .argument("<plan>", "a plan file, JSON or binary")
    .requiredOption("--fail <name...>", "circuits (a--b, in either order), switches and risks")
    .option(
      "--replan",
      "also show the baseline that a cluster would then plan, under the plan's options or those below",
    );
  takingBaselineOptions(command)
    .option("--json", "print JSON")
    .action(async (file: string, flags: WhatIfFlags) => {
      const summary = summariseOutage(await readPlan(file), flags);
      printResult(flags, summary, () => outageText(summary));
    });
}

function summariseOutage(plan: WholePlan, flags: WhatIfFlags): OutageSummary {
  const { links } = plan.network;
  const { circuits, switches } = downByNames(plan.network, flags.fail);
  const { safe, transient, settled, activeCase, cutOffSwitches, losses } = whatIf(plan, circuits, switches);
  const summarise = (state: OutageState | Judgement): StateSummary => ({
    ...{ maxUtilization: state.maxUtilization, lostMbps: state.lostMbps, ...verdictIn(state) },
    peakLink: peakLinkLabel(links, state.peakLink),
  });
  return {
    ...{ safe, circuits, activeCase, cutOffSwitches, ...summarise(settled) },
    transient: summarise(transient),
    settled: summarise(settled),
    replanned: flags.replan ? summarise(replan(plan, circuits, switches, flags)) : undefined,
    losses,
    overloadedLinks: settled.loadMbps
      .map((loadMbps, link) => {
        const { capacityMbps } = links[link];
        return { link: linkLabel(links[link]), utilization: loadMbps / capacityMbps, loadMbps, capacityMbps };
      })
      .filter(({ utilization }) => isOverloaded(utilization))
      .sort((a, b) => b.utilization - a.utilization),
    brokenFlows: settled.brokenFlows
      .map((flow, at) => {
        const { ingress, egress, rateMbps } = plan.flows[flow];
        return { ingress, egress, rateMbps, lostMbps: settled.brokenFlowLossMbps[at] };
      })
      .sort((a, b) => b.lostMbps - a.lostMbps),
  };
}

function replan(plan: WholePlan, circuits: string[], switches: string[], flags: PlanOptionFlags): Judgement {
  const { network, flows } = plan;
  const links = linksOfCircuits(network, circuits);
  const routes = replannedRoutes(plan, demandsOf(flows), links, planOptionsOf(flags, planOptionsFrom(plan.options)));
  return new Judge(network, packFlows(network, flows)).judge({ links, switches }, routes);
}

function outageText(summary: OutageSummary): string[] {
  const { circuits, overloadedLinks, losses } = summary;
  return [
    outageVerdictText(summary.settled),
    "",
    `${count(circuits.length, "circuit")} down${circuits.length > 0 ? `: ${listOf(circuits, 6)}` : ""}`,
    "",
    ...outageTable(summary),
    ...section(
      ["Overloaded links", "utilisation", "load"],
      overloadedLinks.map((link) => [
        link.link,
        ratio(link.utilization),
        `${rate(link.loadMbps)} of ${rate(link.capacityMbps)}`,
      ]),
    ),
    ...lossesText(losses),
  ];
}
