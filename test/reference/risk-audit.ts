// Recomputes the cases of a plan's risks from its routes alone, and holds delivery against plain reachability.
import type { Flow, WholeFailure, WholePlan } from "@sentinel/proto";
import { hopCounter } from "./reachability.ts";

export interface RiskAudit {
  readonly faults: string[];
  /** How many routes, over all risks and both states, are lost although their flow has a path. */
  readonly avoidablyLost: number;
}

export interface Journey {
  readonly weight: number;
  readonly links: readonly number[];
  /** The switch where it ends. */
  readonly end: string;
}

const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-7 * Math.max(Math.abs(a), Math.abs(b), 1e-3);

/** Returns a function that moves a flow's packets hop by hop, with any links dead and the pointers at any case. */
export function traveller(
  plan: WholePlan,
): (flow: number, dead: readonly number[], active?: WholeFailure) => Journey[] {
  const { links } = plan.network;
  const own = new Map<string, number[]>();
  for (const { name, backups } of plan.failures)
    for (const backup of backups) for (const id of backup.tunnelIds) own.set(`${id} ${name}`, backup.links);
  const key = (met: readonly number[], from: string, to: string): string =>
    JSON.stringify([met.map((link) => links[link].circuit).sort(), from, to]);
  const deeper = new Map(
    plan.risks?.backups.map(({ dead, links: path }) => [
      key(dead, links[path[0]].from, links[path[path.length - 1]].to),
      path,
    ]),
  );

  const travel = (
    { ingress, egress }: Flow,
    id: number,
    start: readonly number[],
    dead: readonly number[],
  ): Omit<Journey, "weight"> => {
    const [taken, met]: number[][] = [[], []];
    let at = ingress;
    for (let ahead = [...start]; ahead.length > 0;) {
      const [link] = ahead.splice(0, 1);
      if (links[link].from !== at || met.length > links.length)
        throw new Error(`a route from ${ingress} to ${egress} jumps or loops`);
      if (dead.includes(link)) {
        const first = met.push(link) === 1 ? own.get(`${id} ${links[link].circuit}`) : undefined;
        ahead = [...(first ?? deeper.get(key(met, at, egress)) ?? [])];
      } else {
        taken.push(link);
        at = links[link].to;
      }
    }
    return { links: taken, end: at };
  };

  return (position, dead, active) => {
    const flow = plan.flows[position];
    if (active?.risk?.stoppedFlows.includes(position)) return [{ weight: 1, links: [], end: flow.ingress }];
    const reroute = active?.risk?.reroutes.find((each) => each.flow === position);
    const weights = (reroute ?? active?.reweights.find((each) => each.flow === position))?.weights;
    return [
      ...flow.tunnels.map((tunnel, ordinal) => ({ ...tunnel, weight: weights?.[ordinal] ?? tunnel.weight })),
      ...(reroute?.paths.map((path) => ({ ...path, id: 0 })) ?? []),
    ]
      .filter(({ weight }) => weight > 0)
      .map(({ id, links: path, weight }) => ({ weight, ...travel(flow, id, path, dead) }));
  };
}

export function auditRisks(plan: WholePlan, movesUnaffected = false): RiskAudit {
  const { network, flows } = plan;
  const journeysOf = traveller(plan);
  const isTwoWay = plan.failures.every(({ links }) => links.length === 2);
  const faults: string[] = [];
  let avoidablyLost = 0;
  const expect = (holds: boolean, fault: string): void => {
    if (!holds) faults.push(fault);
  };

  for (const failure of plan.risks?.cases ?? []) {
    const { name, links: dead, risk } = failure;
    const hops = hopCounter(network, dead);
    const isBroken = flows.map(({ tunnels }) =>
      tunnels.some(({ links, weight }) => weight > 0 && links.some((link) => dead.includes(link))),
    );
    const changed = new Set([...(risk?.reroutes.map(({ flow }) => flow) ?? []), ...(risk?.stoppedFlows ?? [])]);
    expect(
      movesUnaffected || [...changed].every((flow) => isBroken[flow]),
      `${name}: a flow is changed but not affected`,
    );

    for (const state of ["transient", "settled"] as const) {
      const loadMbps = new Float64Array(network.links.length);
      const lostMbps = { cutOff: 0, avoidable: 0 };
      flows.forEach(({ ingress, egress, rateMbps, tunnels }, flow) => {
        if (!isBroken[flow] && !changed.has(flow)) {
          for (const { links, weight } of tunnels) for (const link of links) loadMbps[link] += rateMbps * weight;
          return;
        }
        const journeys = journeysOf(flow, dead, state === "settled" ? failure : undefined);
        expect(
          isClose(
            journeys.reduce((sum, { weight }) => sum + weight, 0),
            1,
          ),
          `${name}: flow ${flow}: bad weights`,
        );
        for (const { weight, links, end } of journeys) {
          for (const link of links) loadMbps[link] += rateMbps * weight;
          if (end === egress) continue;
          const hasPath = hops(ingress, egress) !== undefined;
          lostMbps[hasPath ? "avoidable" : "cutOff"] += rateMbps * weight;
          expect(
            hasPath || state === "transient" || links.length === 0,
            `${name}: flow ${flow} is cut off and not stopped`,
          );
          if (!hasPath) continue;
          avoidablyLost++;
          // One-way links can take a packet where nothing leads on from, before any switch can know.
          const isDeadEnd = !isTwoWay && state === "transient" && hops(end, egress) === undefined;
          expect(isDeadEnd, `${name}: ${state}: flow ${flow} is lost at ${end}, though a path is left`);
        }
      });

      const stated = failure[state];
      const utilizations = network.links.map(({ capacityMbps }, link) => loadMbps[link] / capacityMbps);
      const peak = Math.max(0, ...utilizations);
      for (const [what, given, found] of [
        ["peak", stated.maxUtilization, peak],
        ["peak link's load", stated.peakLink === undefined ? 0 : utilizations[stated.peakLink], peak],
        ["loss", stated.lostMbps, lostMbps.cutOff + lostMbps.avoidable],
        ["avoidable loss", stated.avoidableMbps ?? NaN, lostMbps.avoidable],
        ["traffic cut off", risk?.cutOffMbps ?? NaN, lostMbps.cutOff],
      ] as const)
        expect(isClose(given, found), `${name}: ${state}: the ${what} is ${found}, not ${given}`);
    }
    expect(failure.settled.lowerBound <= failure.settled.maxUtilization, `${name}: the bound is above the peak`);
  }
  return { faults, avoidablyLost };
}
