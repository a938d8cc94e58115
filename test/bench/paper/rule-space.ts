// Fig. 7.
import { largest, mean } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { assignWiring, compile } from "@sentinel/rules";
import { SCHEMES } from "@sentinel/schemes";
import type { Panel } from "./plot.ts";
import { FLOW_COUNTS, instanceOf, inTurn, TOPOLOGIES, type Findings } from "./settings.ts";

/** The paper's count at the fullest switch: one rule for each tunnel through it, and two for each victim's backup. */
export function paperRuleCount({ network, flows }: WholePlan, failures: WholePlan["failures"]): number {
  const rules = new Map<string, number>();
  const charge = (path: readonly number[], count: number): void => {
    for (const at of [network.links[path[0]].from, ...path.map((link) => network.links[link].to)])
      rules.set(at, (rules.get(at) ?? 0) + count);
  };
  for (const { links } of flows.flatMap(({ tunnels }) => tunnels)) charge(links, 1);
  for (const { links, tunnelIds } of failures.flatMap(({ backups }) => backups)) charge(links, 2 * tunnelIds.length);
  return largest([...rules.values()]);
}

function compiledRuleCount(plan: WholePlan): number {
  const { switches } = compile(assignWiring(plan).plan);
  return largest(switches.map(({ entries, groups }) => entries.length + groups.length + 1));
}

const COUNTS: readonly (readonly [string, (sentinel: WholePlan, rescaling: WholePlan) => number])[] = [
  ["sentinel, all cases", (sentinel) => paperRuleCount(sentinel, sentinel.failures)],
  ["rescaling and ffc", (_, rescaling) => paperRuleCount(rescaling, [])],
  ["sentinel, one case", (sentinel) => largest(sentinel.failures.map((each) => paperRuleCount(sentinel, [each])))],
  ["sentinel, compiled", (sentinel) => compiledRuleCount(sentinel)],
  ["rescaling, compiled", (_, rescaling) => compiledRuleCount(rescaling)],
];

export async function ruleSpace(seeds: readonly number[]): Promise<Findings> {
  const panels = await inTurn(TOPOLOGIES, async (topology): Promise<Panel> => {
    const counts = await inTurn(FLOW_COUNTS, (flows) =>
      inTurn(seeds, async (seed) => {
        const instance = instanceOf(topology, flows, seed);
        const [sentinel, rescaling] = [await SCHEMES.sentinel(instance, {}), SCHEMES.rescaling(instance, {})];
        return COUNTS.map(([, countIn]) => countIn(sentinel.plan, rescaling.plan));
      }),
    );
    const series = COUNTS.map(([name], kind) => ({
      name,
      points: FLOW_COUNTS.map((flows, at) => [flows, mean(counts[at].map((each) => each[kind]))] as const),
    }));
    return { title: topology.name, series };
  });
  const rows = panels.map(({ title, series }) => {
    const cells = series.map(({ name, points }) => [name, points[points.length - 1][1].toFixed(1)] as const);
    return [title, Object.fromEntries(cells)] as const;
  });
  const plot = { x: "Flows", y: "Rules at the fullest switch", panels };
  return { title: "Fig. 7, at 30 flows", rows, plots: { "fig7-rules": plot } };
}
