import { SentinelError, type WholePlan } from "@sentinel/proto";
import { peakOf, type Peak } from "./loads.ts";
import { Walk } from "./walk.ts";

/** The network in one state of an outage. */
export interface OutageState extends Peak {
  /** Traffic that reaches a dead link and has no live backup. Flows that never had a path are not counted. */
  readonly lostMbps: number;
  /** By link. */
  readonly loadMbps: number[];
  /** The positions of the flows that lose some or all of their traffic. */
  readonly brokenFlows: number[];
}

export interface Outage {
  /** Backups active, baseline weights. */
  readonly transient: OutageState;
  /** With one circuit down, its new weights. A plan has none for several at once, so this is then the transient state. */
  readonly settled: OutageState;
}

/**
 * Follows all traffic through a plan with any circuits down. A tunnel takes its backup at the first dead link; a
 * backup has no backup of its own, so its traffic is lost if it meets another.
 */
export function whatIf(plan: WholePlan, circuits: readonly string[]): Outage {
  const failures = [...new Set(circuits)].map((circuit) => {
    const failure = plan.failures.find(({ name }) => name === circuit);
    if (!failure) throw new SentinelError("not-found", `unknown circuit ${JSON.stringify(circuit)}`);
    return failure;
  });
  const transient = stateOf(plan, new Walk(failures));
  return {
    transient,
    settled: failures.length === 1 ? stateOf(plan, new Walk(failures, failures[0].reweights)) : transient,
  };
}

function stateOf({ network, flows }: WholePlan, walk: Walk): OutageState {
  const loadMbps = new Float64Array(network.links.length);
  const brokenFlows = new Set<number>();
  let lostMbps = 0;
  flows.forEach((flow, position) => {
    for (const { links, lostAt, weight } of walk.routesOf(flow, position)) {
      const rateMbps = flow.rateMbps * weight;
      for (const link of links) loadMbps[link] += rateMbps;
      if (lostAt === undefined || rateMbps === 0) continue;
      lostMbps += rateMbps;
      brokenFlows.add(position);
    }
  });

  const capacityMbps = Float64Array.from(network.links, (link) => link.capacityMbps);
  return { ...peakOf(loadMbps, capacityMbps), lostMbps, loadMbps: [...loadMbps], brokenFlows: [...brokenFlows] };
}
