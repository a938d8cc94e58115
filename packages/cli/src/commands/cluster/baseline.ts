import { readPlan } from "@sentinel/formats";
import { count, ratio } from "@sentinel/model";
import { SentinelError, type Link, type WholePlan } from "@sentinel/proto";
import type { BaselineInfo, PutBaselineRequest } from "@sentinel/proto/api";
import { gather, mostBytesOf, piecesOf, streamOf } from "@sentinel/runtime/pieces";
import type { Command } from "commander";
import { withCluster } from "../../cluster/connection.ts";
import { printResult } from "../../output/text.ts";
import { aboutNetwork, type JsonFlag } from "./subcommand.ts";

function baselineLine(info: BaselineInfo | undefined): string {
  if (!info?.figures) return `no baseline: ${info?.error ?? ""}`;
  const { id, revision, external, figures, flowCount, unchangedFlowCount } = info;
  const flows = `${count(flowCount, "flow")}, ${unchangedFlowCount} as before`;
  return `baseline ${id}${external ? " (external)" : ""}, for revision ${revision}: peak ${ratio(figures.maxUtilization)}, bound ${ratio(figures.lowerBound)}; ${flows}`;
}

/** The plan may list its links in another order than the cluster does. */
function routesIn(plan: WholePlan, links: readonly Link[]): Partial<PutBaselineRequest>[] {
  const keyOf = ({ circuit, from }: Link): string => JSON.stringify([circuit, from]);
  const positions = new Map(links.map((link, position) => [keyOf(link), position]));
  const positionOf = (inPlan: number): number => {
    const link = plan.network.links[inPlan];
    const position = positions.get(keyOf(link));
    if (position === undefined)
      throw new SentinelError(
        "invalid-argument",
        `the cluster's network has no circuit ${link.circuit} from ${link.from}`,
      );
    return position;
  };
  return [
    ...piecesOf(
      plan.flows.filter(({ tunnels }) => tunnels.length > 0),
      mostBytesOf,
    ),
  ].map((flows) => ({
    routes: flows.map(({ ingress, egress, tunnels }) => ({
      ingress,
      egress,
      tunnels: tunnels.map((tunnel) => ({ links: tunnel.links.map(positionOf), weight: tunnel.weight })),
    })),
  }));
}

export function addBaselineCommands(program: Command): void {
  const group = program.command("baseline").description("the tunnels and weights of a cluster's network");

  aboutNetwork(group, "get", "the newest baseline; with --json also its flows").action(
    (name: string, flags: JsonFlag) =>
      withCluster(async ({ baselineTe }) => {
        const [{ info, network }, flows] = await gather(baselineTe.getBaseline({ name }), (piece) => piece.flows);
        printResult(flags, { ...info, network, flows }, () => [baselineLine(info)]);
      }),
  );

  aboutNetwork(group, "put", "use the tunnels and weights of a plan file until the network next changes")
    .argument("<plan>", "a plan file, JSON or binary")
    .option("--validate-only", "check them, and change nothing")
    .action(async (name: string, file: string, flags: JsonFlag & { validateOnly?: boolean }) => {
      const plan = await readPlan(file);
      await withCluster(async ({ topology, baselineTe }) => {
        const { info: current, network } = await topology.getNetwork({ name });
        const head = { name, revision: current?.revision, validateOnly: flags.validateOnly };
        const { info } = await baselineTe.putBaseline(streamOf([head, ...routesIn(plan, network?.links ?? [])]));
        printResult(flags, { ...info }, () => [baselineLine(info)]);
      });
    });
}
