import type { Failure, Flow, Link, Plan, WholePlan } from "@sentinel/proto";

export function isWhole(plan: Plan): plan is WholePlan {
  return Boolean(
    plan.network && plan.baseline && plan.failures.every(({ transient, settled }) => transient && settled),
  );
}

const isAmount = (value: number): boolean => value >= 0 && value < Infinity;

function isSplit(weights: readonly number[]): boolean {
  return weights.every(isAmount) && Math.abs(weights.reduce((sum, weight) => sum + weight, 0) - 1) <= 1e-4;
}

function leads(links: readonly Link[], path: readonly number[], from: string, to: string): boolean {
  let at = from;
  for (const link of path) {
    if (!(link in links) || links[link].from !== at) return false;
    at = links[link].to;
  }
  return at === to;
}

function damageInFlow(links: readonly Link[], { ingress, egress, rateMbps, tunnels }: Flow): string | undefined {
  if (!isAmount(rateMbps)) return "its rate is not a number from 0 up";
  if (tunnels.length > 0 && !isSplit(tunnels.map(({ weight }) => weight))) return "its weights do not sum to 1";
  const stray = tunnels.find((tunnel) => !leads(links, tunnel.links, ingress, egress));
  return stray && `tunnel ${stray.id} does not lead from ${ingress} to ${egress}`;
}

function damageInFailure(
  { network: { links }, flows }: WholePlan,
  tunnelsById: ReadonlyMap<number, readonly number[]>,
  failure: Failure,
): string | undefined {
  if (!failure.links.every((link) => link in links && links[link].circuit === failure.name))
    return "its links are not those of its circuit";
  for (const backup of failure.backups)
    for (const id of backup.tunnelIds) {
      const tunnel = tunnelsById.get(id) ?? [];
      const broken = tunnel.find((link) => failure.links.includes(link));
      if (broken === undefined) return `it has a backup for tunnel ${id}, which it does not break`;
      if (!leads(links, backup.links, links[broken].from, links[tunnel[tunnel.length - 1]].to))
        return `the backup of tunnel ${id} does not lead from the break to the egress`;
    }
  const stray = failure.reweights.find(
    ({ flow, weights }) => !(flow in flows) || weights.length !== flows[flow].tunnels.length || !isSplit(weights),
  );
  return stray && `the new weights of flow ${stray.flow} are not a split over its tunnels`;
}

/** The first thing in a plan that refers to nothing or cannot be, in words. Its figures are not recomputed. */
export function findDamage(plan: WholePlan): string | undefined {
  const { links, switches } = plan.network;
  const names = new Set(switches.map(({ name }) => name));
  if (names.size < switches.length) return "two switches have one name";
  for (const [position, { from, to, capacityMbps }] of links.entries()) {
    if (!names.has(from) || !names.has(to)) return `link ${position} ends at an unknown switch`;
    if (!isAmount(capacityMbps) || capacityMbps === 0) return `link ${position} has no capacity`;
  }

  const tunnelsById = new Map<number, readonly number[]>();
  for (const [position, flow] of plan.flows.entries()) {
    const isKnown = names.has(flow.ingress) && names.has(flow.egress);
    const damage = isKnown ? damageInFlow(links, flow) : "it ends at an unknown switch";
    if (damage !== undefined) return `flow ${position}: ${damage}`;
    for (const tunnel of flow.tunnels) {
      if (tunnelsById.has(tunnel.id)) return `two tunnels have the id ${tunnel.id}`;
      tunnelsById.set(tunnel.id, tunnel.links);
    }
  }

  for (const failure of plan.failures) {
    const damage = damageInFailure(plan, tunnelsById, failure);
    if (damage !== undefined) return `failure ${failure.name}: ${damage}`;
  }
  // This also catches a binary plan that was cut between two cases, which would decode without complaint.
  const planned = new Set(plan.failures.flatMap((failure) => failure.links));
  const unplanned = links.find((_, link) => !planned.has(link));
  return unplanned && `circuit ${unplanned.circuit} has no failure case`;
}
