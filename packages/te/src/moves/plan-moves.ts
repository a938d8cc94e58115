import { packFailure, packSpares, type PackedBaseline, type PackedFailure } from "@sentinel/model";
import type { WholeFailure } from "@sentinel/proto";
import { MOST_ROUNDS, type ChangedFlows, type ExtraTunnels } from "../extra-tunnels.ts";
import type { CaseResult } from "../failure/solve-case.ts";
import { MOVE_GAP } from "./move-search.ts";

/** Returns `solveCase` of each named circuit, for the flows' present tunnels and the backups of the circuits' cases. */
export type MoveRunner = (circuits: string[], changed: ChangedFlows) => Promise<CaseResult[]>;

/** The cases of circuits with the new weights of `moveUnaffected`. It adds the spares that those need to `extra`. */
export async function planMoves(
  { flows, baseline }: PackedBaseline,
  extra: ExtraTunnels,
  failures: readonly WholeFailure[],
  runRound: MoveRunner,
): Promise<PackedFailure[]> {
  // The baseline's bound holds after a failure too, unless traffic is lost or a backup takes a flow off its pins.
  const hasPins = flows.flowPinned.includes(1);
  const boundOf = ({ settled }: WholeFailure): number => (hasPins || settled.lostMbps > 0 ? 0 : baseline.lowerBound);
  let unsolved = failures
    .filter((each) => each.settled.maxUtilization > boundOf(each) * (1 + MOVE_GAP))
    .map(({ name }) => name);

  const moved = new Map<string, WholeFailure>();
  /** The best bound of any round: it holds whatever tunnels the flows have. */
  const proven = new Map<string, number>();
  for (let round = 1; unsolved.length > 0; round++) {
    const before = extra.changed();
    const solved = await runRound(unsolved, before);
    for (const { failure } of solved) {
      moved.set(failure.name, failure);
      proven.set(failure.name, Math.max(failure.settled.lowerBound, proven.get(failure.name) ?? 0));
    }
    if (round === MOST_ROUNDS) break;
    const asked = packSpares(solved.flatMap(({ spares }) => spares).sort((a, b) => b.rateMbps - a.rateMbps));
    for (let at = 0; at < asked.flow.length; at++) extra.addSpare(asked, at);
    // Where a flow has just run out of room, the case will ask other flows in its place.
    unsolved = solved
      .filter(({ spares }) => spares.some(({ flow }) => extra.hasGrown(flow, before)))
      .map(({ failure }) => failure.name);
  }

  const { tunnelId, tunnelWeight } = extra.table();
  const spareIds = new Set(tunnelId.filter((_, tunnel) => tunnelWeight[tunnel] === 0));
  return extra.dropUnused(
    failures.map((failure) => {
      const result = moved.get(failure.name);
      const { reweights, settled } =
        result && result.settled.maxUtilization <= failure.settled.maxUtilization ? result : failure;
      const lowerBound = Math.min(settled.maxUtilization, Math.max(boundOf(failure), proven.get(failure.name) ?? 0));
      const figures = { ...settled, lostMbps: failure.settled.lostMbps, lowerBound, anyPathBound: lowerBound };
      return packFailure(withoutIdleBackups({ ...failure, reweights, settled: figures }, extra, spareIds));
    }),
  );
}

/** A spare has a backup only in a case that gives it weight. */
function withoutIdleBackups(failure: WholeFailure, extra: ExtraTunnels, spareIds: ReadonlySet<number>): WholeFailure {
  const used = new Set(
    failure.reweights.flatMap(({ flow, weights }) =>
      extra.tunnelsOf(flow).flatMap(({ id }, ordinal) => (weights[ordinal] > 0 ? id : [])),
    ),
  );
  const backups = failure.backups
    .map(({ links, tunnelIds }) => ({ links, tunnelIds: tunnelIds.filter((id) => used.has(id) || !spareIds.has(id)) }))
    .filter(({ tunnelIds }) => tunnelIds.length > 0);
  return { ...failure, backups };
}
