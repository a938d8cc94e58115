// The two large things that the dashboard's page fetches. They are apart so that a new plan leaves the map as it is.
import { circuitsOf, linkLabel, switchFinder } from "@sentinel/model";
import type { Network, WholePlan } from "@sentinel/proto";
import { gatherReport } from "./gather.ts";
import { layOut, type Layout } from "./layout.ts";
import type { Chart } from "./model.ts";
import type { PlanFigures } from "./news.ts";
import { rounded } from "./rounding.ts";

export async function drawChart(network: Network): Promise<Chart> {
  const { points, land } = await layOut(network);
  const circuits = circuitsOf(network);
  const circuitAt = new Map(circuits.map(({ name }, position) => [name, position]));
  const switchAt = switchFinder(network);
  return {
    land,
    circuits,
    switches: network.switches.map(({ name }, at) => ({ name, x: rounded(points[at].x), y: rounded(points[at].y) })),
    links: network.links.map((link) => ({
      from: switchAt(link.from),
      to: switchAt(link.to),
      label: linkLabel(link),
      circuit: circuitAt.get(link.circuit) ?? 0,
      capacityMbps: link.capacityMbps,
    })),
  };
}

/** The figures are shown on the chart, so they need no layout of their own. */
const nowhere = ({ switches }: Network): Promise<Layout> =>
  Promise.resolve({ points: switches.map(() => ({ x: 0, y: 0 })) });

export async function drawFigures(planId: number, plan: WholePlan, withRescaling: boolean): Promise<PlanFigures> {
  return { planId, report: await gatherReport(plan, withRescaling, nowhere) };
}
