import { readPlan } from "@sentinel/formats";
import {
  count,
  demandsOf,
  downByNames,
  isOverloaded,
  linkLabel,
  listOf,
  peakLinkLabel,
  rate,
  ratio,
  whatIf,
  withoutCircuits,
} from "@sentinel/model";
import type { OutageState, PlanOptions } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { planBaseline } from "@sentinel/te";
import type { Command } from "commander";
import { outageTable, type OutageFacts, type StateSummary } from "../output/outage-text.ts";
import { printResult, section } from "../output/text.ts";
import { takingBaselineOptions } from "./plan-options.ts";

/** The fields at the top level are those of the settled state. */
interface OutageSummary extends StateSummary, OutageFacts {
  readonly circuits: string[];
  readonly overloadedLinks: { link: string; utilization: number; loadMbps: number; capacityMbps: number }[];
  /** `rateMbps` is the flow's demand. */
  readonly brokenFlows: { ingress: string; egress: string; rateMbps: number; lostMbps: number }[];
}

interface WhatIfFlags extends PlanOptions {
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
    .option("--replan", "also show the baseline that a cluster would then plan, under the three options below");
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
  const { transient, settled, activeCase, cutOffSwitches } = whatIf(plan, circuits);
  const summarise = ({ maxUtilization, lostMbps, cutOffMbps, avoidableMbps, peakLink }: OutageState): StateSummary => ({
    ...{ maxUtilization, lostMbps, cutOffMbps, avoidableMbps },
    peakLink: peakLinkLabel(links, peakLink),
  });
  return {
    circuits,
    activeCase,
    cutOffSwitches: cutOffSwitches.filter((name) => !switches.includes(name)),
    ...summarise(settled),
    transient: summarise(transient),
    settled: summarise(settled),
    replanned: flags.replan ? replan(plan, circuits, settled.cutOffMbps, flags) : undefined,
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

/** As baseline-te does: on what is left, keeping the old routes where that costs little. */
function replan(plan: WholePlan, circuits: readonly string[], cutOffMbps: number, options: PlanOptions): StateSummary {
  const { network, demands } = withoutCircuits(plan.network, demandsOf(plan.flows), circuits);
  const { maxUtilization, peakLink } = planBaseline(network, demands, options, plan).baseline;
  return {
    maxUtilization,
    lostMbps: cutOffMbps,
    cutOffMbps,
    avoidableMbps: 0,
    peakLink: peakLinkLabel(network.links, peakLink),
  };
}

function outageText(summary: OutageSummary): string[] {
  const { circuits, overloadedLinks, brokenFlows } = summary;
  return [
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
    ...section(
      ["Flows that lose traffic", "lost"],
      brokenFlows.map(({ ingress, egress, lostMbps }) => [`${ingress} to ${egress}`, rate(lostMbps)]),
    ),
  ];
}
