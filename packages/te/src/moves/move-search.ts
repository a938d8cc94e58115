import { peakOf, type Circuit, type Peak } from "@sentinel/model";
import type { Reroute, Reweight } from "@sentinel/proto";
import { LinkPrices } from "../engine/link-prices.ts";
import { LowerBound } from "../engine/lower-bound.ts";
import { flowsWithTraffic, type BaselineIndex } from "../failure/baseline-index.ts";
import type { CaseResult } from "../failure/solve-case.ts";
import type { Graph } from "../graph.ts";
import type { BackupTable } from "../risk/backup-table.ts";
import { RiskWalk } from "../risk/risk-walk.ts";
import { startFromWalk } from "../risk/walked-flows.ts";
import { sparesIn } from "../settled/describe-moves.ts";
import { CONFINED, FreeRouting } from "../settled/free-routing.ts";
import { finishSettling, lowerSettledPeak } from "../settled/settle.ts";

/** A search ends when the peak is within this share of its bound. */
export const MOVE_GAP = 0.002;
/** A case whose tunnels leave it more than this share above what any paths reach asks for those paths. */
const WORTH_SPARES = 0.003;
/** The case has settled once already. Softer prices would move many flows that are not near its peak. */
const SHARP_START = 128;

/**
 * Lets every flow take new weights in the case of one circuit, whose backups stay.
 *
 * It first lets flows take any paths, which proves a bound. If that needs paths that are no tunnels, it searches again
 * over the tunnels alone, and asks for the paths as spares where they would do better.
 */
export class MoveSearch {
  private readonly index: BaselineIndex;
  private readonly graph: Graph;
  private readonly walk: RiskWalk;
  private readonly routing: FreeRouting;
  private readonly flows: readonly number[];

  constructor(index: BaselineIndex, graph: Graph, table: BackupTable) {
    this.index = index;
    this.graph = graph;
    this.walk = new RiskWalk(index, graph, table);
    this.routing = new FreeRouting(graph, new LinkPrices(graph));
    this.flows = flowsWithTraffic(index);
  }

  /** The result has the new weights, the settled peak and its bound. The rest of the case is as it was, and left empty. */
  solve(circuit: Circuit, reweights: readonly Reweight[]): CaseResult {
    const { index, graph, flows, routing } = this;
    const { flowPinned, flowRate, tunnelStart, settings } = index;
    const bound = new LowerBound(graph.linkCount);
    this.walk.cut(circuit);
    const search = (roomOf: (flow: number) => number): Peak & { reroutes: Reroute[] } => {
      startFromWalk(routing, index, this.walk, { flows, roomOf, reweights });
      lowerSettledPeak(routing, bound, MOVE_GAP, SHARP_START);
      const reroutes = finishSettling(routing, index, bound.value * (1 + MOVE_GAP));
      return { reroutes, ...peakOf(routing.prices.load, graph.capacityMbps) };
    };

    const free = search((flow) =>
      flowPinned[flow] === 1
        ? CONFINED
        : Math.max(0, settings.maxTunnels - (tunnelStart[flow + 1] - tunnelStart[flow])),
    );
    const freeBound = bound.value;
    const isProven = bound.proves(free.maxUtilization, MOVE_GAP);
    const spares = sparesIn(free.reroutes, flowRate);
    const { reroutes, maxUtilization, peakLink } = spares.length === 0 ? free : search(() => CONFINED);
    const isWorthSpares = maxUtilization > free.maxUtilization * (1 + WORTH_SPARES);
    const asked = isWorthSpares && settings.extraTunnels ? spares : [];
    // A case that asks for spares is solved again, so its bound can wait.
    const isLoose = !isProven && asked.length === 0 && maxUtilization > freeBound * (1 + MOVE_GAP + WORTH_SPARES);
    const lowerBound = isLoose ? this.boundWithoutLimits(reweights, freeBound) : freeBound;
    const byFlow = new Map([...reweights, ...reroutes].map(({ flow, weights }) => [flow, { flow, weights }]));
    const failure = {
      ...circuit,
      backups: [],
      reweights: [...byFlow.values()].sort((a, b) => a.flow - b.flow),
      transient: { maxUtilization: 0, lostMbps: 0 },
      settled: { maxUtilization, peakLink, lostMbps: 0, lowerBound },
    };
    return { failure, spares: asked, splits: [] };
  }

  /** A search that the limit on tunnels holds far from the optimum proves little, so this one has no limit. */
  private boundWithoutLimits(reweights: readonly Reweight[], knownBound: number): number {
    const { index, routing, flows } = this;
    const roomOf = (flow: number): number => (index.flowPinned[flow] === 1 ? CONFINED : Infinity);
    const bound = new LowerBound(this.graph.linkCount);
    bound.value = knownBound;
    startFromWalk(routing, index, this.walk, { flows, roomOf, reweights });
    lowerSettledPeak(routing, bound, MOVE_GAP);
    return bound.value;
  }
}
