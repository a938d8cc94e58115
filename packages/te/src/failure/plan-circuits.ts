import { circuitsOf, type PackedFailure } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { NONE } from "../engine/path-tree.ts";
import { MOST_ROUNDS, type ChangedFlows, type ExtraTunnels } from "../extra-tunnels.ts";
import type { Settings } from "../options.ts";
import type { PackedResult } from "./solve-case.ts";

/** A split has every case of its flow solved again, and those need a round in which to add spares. */
const SPLITTING_ROUNDS = MOST_ROUNDS - 2;

/** Cases to solve, and how their flows differ from the baseline. */
export interface CircuitRound {
  /** From 1. */
  readonly number: number;
  readonly changed: ChangedFlows;
  readonly options: Settings;
  readonly circuits: readonly string[];
}

/**
 * The case of every circuit, with the tunnels that it adds to `extra`. A case uses its spares at once, so it is solved
 * again only if one is refused, if a tunnel of its flows is split, or if the spares of other cases may help it.
 * The cases in `mended` count as solved already.
 */
export async function planCircuits(
  network: Network,
  extra: ExtraTunnels,
  settings: Settings,
  runRound: (round: CircuitRound) => Promise<PackedResult[]>,
  mended: readonly PackedFailure[] = [],
): Promise<PackedFailure[]> {
  const failures = new Map(mended.map((failure) => [failure.name, failure]));
  const all = circuitsOf(network).map(({ name }) => name);
  const circuitsOn = (flow: number): string[] =>
    extra
      .tunnelsOf(flow)
      .flatMap(({ links, weight }) => (weight > 0 ? links.map((link) => network.links[link].circuit) : []));

  for (let number = 1, circuits = all.filter((name) => !failures.has(name)); circuits.length > 0; number++) {
    const options = { ...settings, extraTunnels: settings.extraTunnels && number < MOST_ROUNDS };
    const before = extra.changed();
    const solved = await runRound({ number, changed: before, options, circuits });

    // Spares lower the settled peak, so they have the first call on a flow's room, and those of the worst case first.
    const outdated = new Set<string>();
    const worstFirst = solved.toSorted((a, b) => b.failure.settled.maxUtilization - a.failure.settled.maxUtilization);
    for (const result of worstFirst) {
      const failure = withSpares(result, extra);
      if (failure) failures.set(failure.name, failure);
      else outdated.add(result.failure.name);
    }
    const lacksRoom = outdated.size > 0;
    const splitIds = new Set<number>();
    for (const split of number <= SPLITTING_ROUNDS ? solved.flatMap(({ splits }) => splits) : []) {
      if (splitIds.has(split.tunnelId) || !extra.split(split)) continue;
      splitIds.add(split.tunnelId);
      for (const name of circuitsOn(split.flow)) outdated.add(name);
    }

    const dependent = new Set([...failures.values()].filter(dependsOnTunnels).map(({ name }) => name));
    for (const { failure, spares } of dependent.size > 0 ? solved : [])
      for (const flow of spares.flow)
        if (extra.hasGrown(flow, before))
          for (const name of circuitsOn(flow)) if (name !== failure.name && dependent.has(name)) outdated.add(name);
    circuits = all.filter((name) => outdated.has(name));

    // Where a spare was refused, outdated cases give theirs back. They have rounds left in which to ask again.
    if (!lacksRoom || number >= SPLITTING_ROUNDS) continue;
    for (const name of outdated) failures.delete(name);
    for (const failure of extra.dropUnused([...failures.values()])) failures.set(failure.name, failure);
  }

  return extra.dropUnused(all.flatMap((name) => failures.get(name) ?? []));
}

/** Whether a case's bound holds only for the tunnels that it was solved with. Lost traffic keeps to its tunnels. */
function dependsOnTunnels({ settled: { lowerBound, anyPathBound = 0, lostMbps } }: PackedFailure): boolean {
  return lowerBound > anyPathBound || lostMbps > 0;
}

/** Adds a case's spares to their flows, and puts their weights in place. Undefined if one is refused. */
function withSpares({ failure, spares }: PackedResult, extra: ExtraTunnels): PackedFailure | undefined {
  if (spares.flow.length === 0) return failure;
  const ordinals = spares.flow.map((_, at) => extra.addSpare(spares, at) ?? NONE);
  // A worker of an earlier release only asks for spares, and gives no bound over all paths.
  if (ordinals.includes(NONE) || failure.settled.anyPathBound === undefined) return undefined;

  const { flow, start: givenStart, weights: given } = failure.reweights;
  const start = new Int32Array(givenStart.length);
  const weights = new Float64Array(ordinals.reduce((most, ordinal) => most + ordinal, given.length));
  // Spares and reweights are both in the order of their flows.
  for (let at = 0, spare = 0; at < flow.length; at++) {
    let nextFlowSpare = spare;
    while (nextFlowSpare < ordinals.length && spares.flow[nextFlowSpare] === flow[at]) nextFlowSpare++;
    let slot = givenStart[at];
    let end = start[at];
    while (slot < givenStart[at + 1] - (nextFlowSpare - spare)) weights[end++] = given[slot++];
    for (; spare < nextFlowSpare; spare++) {
      weights[start[at] + ordinals[spare]] += given[slot++];
      end = Math.max(end, start[at] + ordinals[spare] + 1);
    }
    start[at + 1] = end;
  }
  return { ...failure, reweights: { flow, start, weights: weights.subarray(0, start[flow.length]) } };
}
