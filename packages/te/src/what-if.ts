import { SentinelError, type Reweight, type WholePlan } from "@sentinel/proto";
import { peakOf, type Peak } from "./loads.ts";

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
  const backupsAt = new Map<number, Map<number, number[]>>();
  for (const { links, backups } of failures) {
    const byTunnel = new Map(backups.flatMap((backup) => backup.tunnelIds.map((id) => [id, backup.links])));
    for (const link of links) backupsAt.set(link, byTunnel);
  }

  const transient = follow(plan, backupsAt, []);
  return { transient, settled: failures.length === 1 ? follow(plan, backupsAt, failures[0].reweights) : transient };
}

/** `backupsAt` has the dead links as its keys. */
function follow(
  { network, flows }: WholePlan,
  backupsAt: ReadonlyMap<number, ReadonlyMap<number, readonly number[]>>,
  reweights: readonly Reweight[],
): OutageState {
  const newWeights = new Map(reweights.map(({ flow, weights }) => [flow, weights]));
  const loadMbps = new Float64Array(network.links.length);
  const brokenFlows = new Set<number>();
  let lostMbps = 0;

  /** Loads a path up to its first dead link, and returns that link. */
  const send = (path: readonly number[], rateMbps: number): number | undefined => {
    for (const link of path) {
      if (backupsAt.has(link)) return link;
      loadMbps[link] += rateMbps;
    }
    return undefined;
  };

  flows.forEach((flow, position) => {
    flow.tunnels.forEach((tunnel, ordinal) => {
      const rateMbps = flow.rateMbps * (newWeights.get(position)?.[ordinal] ?? tunnel.weight);
      const dead = send(tunnel.links, rateMbps);
      if (dead === undefined || rateMbps === 0) return;
      const backup = backupsAt.get(dead)?.get(tunnel.id);
      if (backup && send(backup, rateMbps) === undefined) return;
      lostMbps += rateMbps;
      brokenFlows.add(position);
    });
  });

  const capacityMbps = Float64Array.from(network.links, (link) => link.capacityMbps);
  return { ...peakOf(loadMbps, capacityMbps), lostMbps, loadMbps: [...loadMbps], brokenFlows: [...brokenFlows] };
}
