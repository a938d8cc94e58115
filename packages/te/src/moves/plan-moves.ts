import { packFlows } from "@sentinel/model";
import type { Flow, WholeFailure, WholePlan } from "@sentinel/proto";
import { ExtraTunnels, flowsWith } from "../extra-tunnels.ts";
import type { CaseResult } from "../failure/solve-case.ts";
import type { Settings } from "../options.ts";
import { MOVE_GAP } from "./move-search.ts";

/** Each round but the last may add spares. Most cases need two. */
const MOST_ROUNDS = 5;

/** Returns `solveCase` of each named circuit, for an index of these flows with the backups of these failures. */
export type MoveRunner = (flows: Flow[], failures: WholeFailure[], circuits: string[]) => Promise<CaseResult[]>;

/** Gives the cases of circuits the new weights of `moveUnaffected`, and flows the spares that those need. */
export async function planMoves(
  plan: WholePlan,
  settings: Settings,
  runRound: MoveRunner,
): Promise<Pick<WholePlan, "flows" | "failures">> {
  const { network, baseline } = plan;
  let { flows } = plan;
  // The baseline's bound holds after a failure too, unless traffic is lost or a backup takes a flow off its pins.
  const hasPins = flows.some(({ pinned }) => pinned);
  const boundOf = ({ settled }: WholeFailure): number => (hasPins || settled.lostMbps > 0 ? 0 : baseline.lowerBound);
  let unsolved = plan.failures
    .filter((each) => each.settled.maxUtilization > boundOf(each) * (1 + MOVE_GAP))
    .map(({ name }) => name);

  const extra = new ExtraTunnels(network, packFlows(network, flows), settings);
  const moved = new Map<string, WholeFailure>();
  for (let round = 1; unsolved.length > 0; round++) {
    const solved = await runRound(
      flows,
      plan.failures.map((failure) => fitted(failure, flows)),
      unsolved,
    );
    for (const { failure } of solved) moved.set(failure.name, failure);
    if (round === MOST_ROUNDS) break;
    const before = new Map(extra.changed);
    for (const spare of solved.flatMap(({ spares }) => spares).sort((a, b) => b.rateMbps - a.rateMbps))
      extra.addSpare(spare);
    flows = flowsWith(plan.flows, extra.changed);
    // Where a flow has just run out of room, the case will ask other flows in its place.
    unsolved = solved
      .filter(({ spares }) => spares.some(({ flow }) => extra.changed.get(flow) !== before.get(flow)))
      .map(({ failure }) => failure.name);
  }

  const spareIds = new Set(
    flows.flatMap(({ tunnels }) => tunnels.flatMap(({ id, weight }) => (weight === 0 ? id : []))),
  );
  const failures = plan.failures.map((failure) => {
    const result = moved.get(failure.name);
    const { reweights, settled } =
      result && result.settled.maxUtilization <= failure.settled.maxUtilization ? result : failure;
    const lowerBound = Math.min(settled.maxUtilization, Math.max(boundOf(failure), result?.settled.lowerBound ?? 0));
    const changed = fitted(
      {
        ...failure,
        reweights,
        settled: { ...settled, lostMbps: failure.settled.lostMbps, lowerBound, anyPathBound: lowerBound },
      },
      flows,
    );
    return withoutIdleBackups(changed, flows, spareIds);
  });
  return { flows, failures };
}

/** With a weight of 0 for each spare that its flows have gained since. */
function fitted(failure: WholeFailure, flows: readonly Flow[]): WholeFailure {
  const reweights = failure.reweights.map(({ flow, weights }) => ({
    flow,
    weights: flows[flow].tunnels.map((_, ordinal) => weights.at(ordinal) ?? 0),
  }));
  return { ...failure, reweights };
}

/** A spare has a backup only in a case that gives it weight. */
function withoutIdleBackups(
  failure: WholeFailure,
  flows: readonly Flow[],
  spareIds: ReadonlySet<number>,
): WholeFailure {
  const used = new Set(
    failure.reweights.flatMap(({ flow, weights }) =>
      flows[flow].tunnels.flatMap(({ id }, ordinal) => (weights[ordinal] > 0 ? id : [])),
    ),
  );
  const backups = failure.backups
    .map(({ links, tunnelIds }) => ({ links, tunnelIds: tunnelIds.filter((id) => used.has(id) || !spareIds.has(id)) }))
    .filter(({ tunnelIds }) => tunnelIds.length > 0);
  return { ...failure, backups };
}
