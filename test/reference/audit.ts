// Recomputes a plan from its routes alone, the slow and obvious way. It shares no code with the solver.
import type { WholeFailure, WholePlan } from "@sentinel/proto";
import { hopCounter } from "./reachability.ts";
import { auditRisks } from "./risk-audit.ts";

export interface Audit {
  /** What is wrong with the plan. Empty if nothing is. */
  readonly faults: string[];
  /** Traffic-weighted hops over the fewest possible. */
  readonly tunnelStretch: number;
  /** The same for backups, over both states of all cases. */
  readonly backupStretch: number;
}

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-7 * Math.max(Math.abs(a), Math.abs(b), 1e-3);
const isSplit = (weights: readonly number[]): boolean => weights.every((w) => w >= 0) && isClose(sum(weights), 1);

class Auditor {
  readonly faults: string[] = [];
  readonly tunnelHops = { taken: 0, fewest: 0 };
  readonly backupHops = { taken: 0, fewest: 0 };
  readonly #plan: WholePlan;

  readonly #movesUnaffected: boolean;

  constructor(plan: WholePlan, movesUnaffected: boolean) {
    this.#movesUnaffected = movesUnaffected;
    this.#plan = plan;
  }

  auditBaseline(): void {
    const { network, flows, baseline } = this.#plan;
    const hops = hopCounter(network);
    const loadMbps = new Float64Array(network.links.length);
    flows.forEach(({ ingress, egress, rateMbps, tunnels }, flow) => {
      const fewest = hops(ingress, egress);
      this.#expect(fewest === undefined || isSplit(tunnels.map(({ weight }) => weight)), `flow ${flow}: bad weights`);
      this.tunnelHops.fewest += rateMbps * (fewest ?? 0);
      for (const { id, links, weight } of tunnels) {
        this.#expect(this.#isSimplePath(links, ingress, egress), `tunnel ${id} is not a simple path`);
        this.tunnelHops.taken += rateMbps * weight * links.length;
        for (const link of links) loadMbps[link] += rateMbps * weight;
      }
    });
    const ids = flows.flatMap(({ tunnels }) => tunnels.map(({ id }) => id));
    this.#expect(new Set(ids).size === ids.length, "tunnel ids repeat");
    this.#auditPeak("baseline", baseline, loadMbps);
  }

  auditCoverage(): void {
    const { network, failures } = this.#plan;
    const circuits = [...new Set(network.links.map(({ circuit }) => circuit))];
    const expected = circuits.map((name) => [
      name,
      network.links.flatMap((l, link) => (l.circuit === name ? [link] : [])),
    ]);
    const found = failures.map(({ name, links }) => [name, links]);
    this.#expect(JSON.stringify(found) === JSON.stringify(expected), "the cases are not the circuits, in order");
  }

  auditFailure(failure: WholeFailure): void {
    const { name, links: dead, backups, reweights } = failure;
    const served = backups.flatMap(({ tunnelIds }) => tunnelIds);
    this.#expect(new Set(served).size === served.length, `${name}: a tunnel has two backups`);
    this.#expect(new Set(backups.map(({ links }) => links.join())).size === backups.length, `${name}: backups repeat`);
    for (const { flow, weights } of reweights) {
      const { tunnels } = this.#plan.flows[flow];
      const isAffected = tunnels.some(({ links, weight }) => weight > 0 && links.some((link) => dead.includes(link)));
      this.#expect(isAffected || this.#movesUnaffected, `${name}: flow ${flow} is reweighted but not affected`);
      this.#expect(weights.length === tunnels.length && isSplit(weights), `${name}: flow ${flow}: bad new weights`);
    }

    const unused = new Set(served);
    this.#auditState(failure, "transient", unused);
    this.#auditState(failure, "settled", unused);
    this.#expect(unused.size === 0, `${name}: backups for tunnels that need none`);
  }

  #auditState(failure: WholeFailure, state: "transient" | "settled", unused: Set<number>): void {
    const { network, flows } = this.#plan;
    const label = `${failure.name}: ${state}`;
    const isDead = network.links.map((_, link) => failure.links.includes(link));
    const hops = hopCounter(network, failure.links);
    const backupOf = new Map(failure.backups.flatMap(({ links, tunnelIds }) => tunnelIds.map((id) => [id, links])));
    const newWeights = new Map(
      state === "settled" ? failure.reweights.map(({ flow, weights }) => [flow, weights]) : [],
    );
    const loadMbps = new Float64Array(network.links.length);
    let lostMbps = 0;

    flows.forEach(({ egress, rateMbps, tunnels }, flow) => {
      for (let ordinal = 0; ordinal < tunnels.length; ordinal++) {
        const { id, links } = tunnels[ordinal];
        const weight = newWeights.get(flow)?.[ordinal] ?? tunnels[ordinal].weight;
        const rate = rateMbps * weight;
        let hop = 0;
        for (; hop < links.length && !isDead[links[hop]]; hop++) loadMbps[links[hop]] += rate;
        if (hop === links.length || weight === 0) continue;

        const repairer = network.links[links[hop]].from;
        const fewest = hops(repairer, egress);
        const backup = backupOf.get(id);
        unused.delete(id);
        if (!backup) {
          this.#expect(fewest === undefined, `${label}: tunnel ${id} has no backup, though a path is left`);
          lostMbps += rate;
          continue;
        }
        const isLive = this.#isSimplePath(backup, repairer, egress) && !backup.some((link) => isDead[link]);
        this.#expect(isLive, `${label}: the backup of tunnel ${id} is not a live path`);
        for (const link of backup) loadMbps[link] += rate;
        this.backupHops.taken += rate * backup.length;
        this.backupHops.fewest += rate * (fewest ?? 0);
      }
    });
    this.#expect(
      isClose(failure[state].lostMbps, lostMbps),
      `${label}: loses ${lostMbps}, not ${failure[state].lostMbps}`,
    );
    this.#auditPeak(label, failure[state], loadMbps);
  }

  #auditPeak(
    label: string,
    { maxUtilization, peakLink, lowerBound = 0 }: { maxUtilization: number; peakLink?: number; lowerBound?: number },
    loadMbps: Float64Array,
  ): void {
    const utilizations = this.#plan.network.links.map(({ capacityMbps }, link) => loadMbps[link] / capacityMbps);
    const peak = Math.max(0, ...utilizations);
    this.#expect(isClose(maxUtilization, peak), `${label}: the peak is ${peak}, not ${maxUtilization}`);
    this.#expect(isClose(peakLink === undefined ? 0 : utilizations[peakLink], peak), `${label}: wrong peak link`);
    this.#expect(
      lowerBound >= 0 && lowerBound <= maxUtilization,
      `${label}: the bound ${lowerBound} is above the peak`,
    );
  }

  #isSimplePath(path: readonly number[], from: string, to: string): boolean {
    const { links } = this.#plan.network;
    const visited = [from, ...path.map((link) => links[link].to)];
    const isJoined = path.every((link, hop) => links[link].from === visited[hop]);
    return isJoined && visited.at(-1) === to && new Set(visited).size === visited.length;
  }

  #expect(holds: boolean, fault: string): void {
    if (!holds) this.faults.push(fault);
  }
}

export function auditPlan(plan: WholePlan, { moveUnaffected = false } = {}): Audit {
  const auditor = new Auditor(plan, moveUnaffected);
  auditor.auditBaseline();
  auditor.auditCoverage();
  for (const failure of plan.failures) auditor.auditFailure(failure);
  const stretch = ({ taken, fewest }: { taken: number; fewest: number }): number => (fewest > 0 ? taken / fewest : 1);
  return {
    faults: [...auditor.faults, ...auditRisks(plan, moveUnaffected).faults],
    tunnelStretch: stretch(auditor.tunnelHops),
    backupStretch: stretch(auditor.backupHops),
  };
}
