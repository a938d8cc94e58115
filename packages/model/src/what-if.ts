import { SentinelError, type Flow, type WholePlan } from "@sentinel/proto";
import { CaseFinder } from "./cases.ts";
import { linksOfCircuits } from "./circuits.ts";
import { peakOf, type Peak } from "./loads.ts";
import { Reachability } from "./reachability.ts";
import { sum } from "./sums.ts";
import { Walk } from "./walk.ts";

/** The network in one state of an outage. */
export interface OutageState extends Peak {
  /** Traffic that does not arrive. Flows that never had a path are not counted. */
  readonly lostMbps: number;
  /** The part of `lostMbps` whose flows have no path left, which nothing can save. */
  readonly cutOffMbps: number;
  /** The rest of `lostMbps`. */
  readonly avoidableMbps: number;
  /** By link. */
  readonly loadMbps: number[];
  /** The positions of the flows that lose some or all of their traffic. */
  readonly brokenFlows: number[];
  /** What each of those loses. */
  readonly brokenFlowLossMbps: number[];
}

export interface Outage {
  /** Backups active, baseline weights. */
  readonly transient: OutageState;
  /** After the flip to `activeCase`. Without one, the same as `transient`. */
  readonly settled: OutageState;
  /** The circuit or risk whose case the agent picks. Undefined if the plan has none for this set. */
  readonly activeCase: string | undefined;
  /** The switches that are parted from the largest group that is left, those that have failed included. */
  readonly cutOffSwitches: string[];
}

/**
 * Follows all traffic through a plan with any circuits down. A tunnel takes its backup at the first dead link. If that
 * meets another, its traffic is lost unless the two share a risk, and so have a deeper backup.
 */
export function whatIf(plan: WholePlan, circuits: readonly string[]): Outage {
  const unknown = circuits.find((circuit) => !plan.failures.some(({ name }) => name === circuit));
  if (unknown !== undefined) throw new SentinelError("not-found", `unknown circuit ${JSON.stringify(unknown)}`);
  const down = { links: linksOfCircuits(plan.network, circuits) };
  const reachability = new Reachability(plan.network);
  const hasPath = reachability.without(down.links);
  const isCutOff = ({ ingress, egress }: Flow): boolean =>
    !hasPath(reachability.positionOf(ingress), reachability.positionOf(egress));

  const active = new CaseFinder(plan).caseFor(circuits);
  const transient = stateOf(plan, Walk.through(plan, down), isCutOff);
  return {
    transient,
    settled: active ? stateOf(plan, Walk.through(plan, down, active), isCutOff) : transient,
    activeCase: active?.name,
    cutOffSwitches: reachability.cutOffBy(down.links),
  };
}

function stateOf({ network, flows }: WholePlan, walk: Walk, isCutOff: (flow: Flow) => boolean): OutageState {
  const loadMbps = new Float64Array(network.links.length);
  const losses = new Map<number, number>();
  flows.forEach((flow, position) => {
    for (const { links, arrives, weight } of walk.routesOf(flow, position)) {
      const rateMbps = flow.rateMbps * weight;
      for (const link of links) loadMbps[link] += rateMbps;
      if (!arrives && rateMbps > 0) losses.set(position, (losses.get(position) ?? 0) + rateMbps);
    }
  });

  const lostWhere = (wanted: boolean): number =>
    sum([...losses].map(([flow, lostMbps]) => (isCutOff(flows[flow]) === wanted ? lostMbps : 0)));
  const [cutOffMbps, avoidableMbps] = [lostWhere(true), lostWhere(false)];
  const capacityMbps = Float64Array.from(network.links, (link) => link.capacityMbps);
  return {
    ...peakOf(loadMbps, capacityMbps),
    lostMbps: cutOffMbps + avoidableMbps,
    cutOffMbps,
    avoidableMbps,
    loadMbps: [...loadMbps],
    brokenFlows: [...losses.keys()],
    brokenFlowLossMbps: [...losses.values()],
  };
}
