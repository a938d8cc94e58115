import { risksOf } from "@sentinel/model";
import type { DeeperBackup, Failure, Flow, Link, Network, Plan, WholePlan } from "@sentinel/proto";

export function isWhole(plan: Plan): plan is WholePlan {
  const cases = [...plan.failures, ...(plan.risks?.cases ?? [])];
  return Boolean(plan.network && plan.baseline && cases.every(({ transient, settled }) => transient && settled));
}

const isAmount = (value: number): boolean => value >= 0 && value < Infinity;

function isSplit(weights: readonly number[]): boolean {
  return weights.every(isAmount) && Math.abs(weights.reduce((sum, weight) => sum + weight, 0) - 1) <= 1e-4;
}

/** The links of a network, with their ends as numbers: a large plan has millions of hops to check. */
class Paths {
  readonly #positions: ReadonlyMap<string, number>;
  readonly #from: Int32Array;
  readonly #to: Int32Array;

  constructor({ switches, links }: Network) {
    this.#positions = new Map(switches.map(({ name }, position) => [name, position]));
    this.#from = Int32Array.from(links, ({ from }) => this.#positions.get(from) ?? -1);
    this.#to = Int32Array.from(links, ({ to }) => this.#positions.get(to) ?? -1);
  }

  leads(path: readonly number[], from: string, to: string): boolean {
    return this.#joins(path, this.#positions.get(from) ?? -1, this.#positions.get(to) ?? -1);
  }

  /** From the start of the link `first` to the end of the link `last`. */
  spans(path: readonly number[], first: number, last: number): boolean {
    return this.#joins(path, this.#from[first], this.#to[last]);
  }

  #joins(path: readonly number[], from: number, to: number): boolean {
    let at = from;
    for (const link of path) {
      // A link that does not exist has no start.
      if (this.#from[link] !== at) return false;
      at = this.#to[link];
    }
    return at === to;
  }
}

function damageInFlow(paths: Paths, { ingress, egress, rateMbps, tunnels }: Flow): string | undefined {
  if (!isAmount(rateMbps)) return "its rate is not a number from 0 up";
  if (tunnels.length > 0 && !isSplit(tunnels.map(({ weight }) => weight))) return "its weights do not sum to 1";
  const stray = tunnels.find((tunnel) => !paths.leads(tunnel.links, ingress, egress));
  return stray && `tunnel ${stray.id} does not lead from ${ingress} to ${egress}`;
}

function damageInFailure(
  { network: { links }, flows }: WholePlan,
  paths: Paths,
  tunnelsById: readonly (readonly number[] | undefined)[],
  failure: Failure,
): string | undefined {
  if (!failure.links.every((link) => link in links && links[link].circuit === failure.name))
    return "its links are not those of its circuit";
  const isDead = (link: number): boolean => failure.links.includes(link);
  for (const backup of failure.backups)
    for (const id of backup.tunnelIds) {
      const tunnel = tunnelsById[id] ?? [];
      const broken = tunnel.find(isDead);
      if (broken === undefined) return `it has a backup for tunnel ${id}, which it does not break`;
      if (!paths.spans(backup.links, broken, tunnel[tunnel.length - 1]))
        return `the backup of tunnel ${id} does not lead from the break to the egress`;
    }
  const stray = failure.reweights.find(
    ({ flow, weights }) => !(flow in flows) || weights.length !== flows[flow].tunnels.length || !isSplit(weights),
  );
  return stray && `the new weights of flow ${stray.flow} are not a split over its tunnels`;
}

function damageInRisk({ flows }: WholePlan, paths: Paths, { risk, links: dead }: Failure): string | undefined {
  if (!risk) return "its repair is missing";
  const unknown = [...risk.stoppedFlows, ...risk.reroutes.map(({ flow }) => flow)].find((flow) => !(flow in flows));
  if (unknown !== undefined) return `there is no flow ${unknown}`;
  for (const { flow, weights, paths: added } of risk.reroutes) {
    const { ingress, egress, tunnels } = flows[flow];
    if (
      tunnels.length === 0 ||
      weights.length !== tunnels.length ||
      !isSplit([...weights, ...added.map(({ weight }) => weight)])
    )
      return `the new weights of flow ${flow} are not a split over its tunnels and paths`;
    if (
      added.some((path) => !paths.leads(path.links, ingress, egress) || path.links.some((link) => dead.includes(link)))
    )
      return `a path of flow ${flow} does not lead round it from ${ingress} to ${egress}`;
  }
  return undefined;
}

/** A deeper backup that crossed one of its own dead circuits could send a packet round for ever. */
function isDeeperBackup(links: readonly Link[], paths: Paths, { dead, links: path }: DeeperBackup): boolean {
  const exist = (some: readonly number[]): boolean => some.length > 0 && some.every((link) => link in links);
  return (
    exist(dead) &&
    exist(path) &&
    paths.spans(path, path[0], path[path.length - 1]) &&
    path.every((link) => dead.every((other) => links[other].circuit !== links[link].circuit))
  );
}

function damageInRisks(plan: WholePlan, paths: Paths): string | undefined {
  const { cases = [], backups = [] } = plan.risks ?? {};
  const risks = risksOf(plan.network);
  const unplanned = risks.find(
    ({ name, links }, at) => cases.at(at)?.name !== name || cases[at].links.join() !== links.join(),
  );
  if (unplanned) return `risk ${unplanned.name} has no failure case`;
  if (cases.length > risks.length) return `the network has no risk ${cases[risks.length].name}`;
  for (const failure of cases) {
    const damage = damageInRisk(plan, paths, failure);
    if (damage !== undefined) return `risk ${failure.name}: ${damage}`;
  }
  const stray = backups.findIndex((backup) => !isDeeperBackup(plan.network.links, paths, backup));
  return stray < 0 ? undefined : `deeper backup ${stray} is not a path round its dead circuits`;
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

  const paths = new Paths(plan.network);
  const tunnelsById: (readonly number[] | undefined)[] = [];
  for (const [position, flow] of plan.flows.entries()) {
    const isKnown = names.has(flow.ingress) && names.has(flow.egress);
    const damage = isKnown ? damageInFlow(paths, flow) : "it ends at an unknown switch";
    if (damage !== undefined) return `flow ${position}: ${damage}`;
    for (const tunnel of flow.tunnels) {
      if (tunnelsById[tunnel.id]) return `two tunnels have the id ${tunnel.id}`;
      tunnelsById[tunnel.id] = tunnel.links;
    }
  }

  for (const failure of plan.failures) {
    const damage = damageInFailure(plan, paths, tunnelsById, failure);
    if (damage !== undefined) return `failure ${failure.name}: ${damage}`;
  }
  // This also catches a binary plan that was cut between two cases, which would decode without complaint.
  const planned = new Set(plan.failures.flatMap((failure) => failure.links));
  const unplanned = links.find((_, link) => !planned.has(link));
  if (unplanned) return `circuit ${unplanned.circuit} has no failure case`;
  return damageInRisks(plan, paths);
}
