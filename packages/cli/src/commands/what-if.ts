import { readPlan } from "@sentinel/formats";
import {
  circuitsNamed,
  count,
  isOverloaded,
  linkLabel,
  listOf,
  peakLinkLabel,
  rate,
  ratio,
  whatIf,
  type OutageState,
} from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import type { Command } from "commander";
import { printResult, section, table } from "../output/text.ts";

interface StateSummary {
  readonly maxUtilization: number;
  readonly lostMbps: number;
  readonly peakLink: string | undefined;
}

/** The fields at the top level are those of the settled state. */
interface OutageSummary extends StateSummary {
  readonly circuits: string[];
  readonly transient: StateSummary;
  readonly settled: StateSummary;
  readonly overloadedLinks: { link: string; utilization: number; loadMbps: number; capacityMbps: number }[];
  readonly brokenFlows: { ingress: string; egress: string; rateMbps: number }[];
}

export function addWhatIfCommand(program: Command): void {
  program
    .command("what-if")
    .description("follow the traffic of a plan with any set of circuits or switches down")
    .argument("<plan>", "a plan file, JSON or binary")
    .requiredOption("--fail <name...>", "circuits (a--b, in either order) and switches")
    .option("--json", "print JSON")
    .action(async (file: string, flags: { fail: string[]; json?: boolean }) => {
      const plan = await readPlan(file);
      const summary = summariseOutage(plan, circuitsNamed(plan.network, flags.fail));
      printResult(flags, summary, () => outageText(summary));
    });
}

function summariseOutage(plan: WholePlan, circuits: string[]): OutageSummary {
  const { links } = plan.network;
  const { transient, settled } = whatIf(plan, circuits);
  const summarise = ({ maxUtilization, lostMbps, peakLink }: OutageState): StateSummary => ({
    maxUtilization,
    lostMbps,
    peakLink: peakLinkLabel(links, peakLink),
  });
  return {
    circuits,
    ...summarise(settled),
    transient: summarise(transient),
    settled: summarise(settled),
    overloadedLinks: settled.loadMbps
      .map((loadMbps, link) => {
        const { capacityMbps } = links[link];
        return { link: linkLabel(links[link]), utilization: loadMbps / capacityMbps, loadMbps, capacityMbps };
      })
      .filter(({ utilization }) => isOverloaded(utilization))
      .sort((a, b) => b.utilization - a.utilization),
    brokenFlows: settled.brokenFlows
      .map((flow) => plan.flows[flow])
      .map(({ ingress, egress, rateMbps }) => ({ ingress, egress, rateMbps }))
      .sort((a, b) => b.rateMbps - a.rateMbps),
  };
}

function outageText({ circuits, transient, settled, overloadedLinks, brokenFlows }: OutageSummary): string[] {
  const describe = ({ maxUtilization, peakLink, lostMbps }: StateSummary): string =>
    `peak ${ratio(maxUtilization)}${peakLink === undefined ? "" : ` on ${peakLink}`}, ${lostMbps > 0 ? rate(lostMbps) : "nothing"} lost`;
  return [
    `${count(circuits.length, "circuit")} down${circuits.length > 0 ? `: ${listOf(circuits, 6)}` : ""}`,
    "",
    ...table([
      ["Transient", describe(transient)],
      [
        "Settled",
        circuits.length > 1 ? "the same: new weights are planned for one circuit at a time" : describe(settled),
      ],
    ]),
    ...section(
      ["Overloaded links", "utilisation", "load"],
      overloadedLinks.map((link) => [
        link.link,
        ratio(link.utilization),
        `${rate(link.loadMbps)} of ${rate(link.capacityMbps)}`,
      ]),
    ),
    ...section(
      ["Flows that lose traffic", "demand"],
      brokenFlows.map(({ ingress, egress, rateMbps }) => [`${ingress} to ${egress}`, rate(rateMbps)]),
    ),
  ];
}
