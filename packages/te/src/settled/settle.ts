// The steps of the search for a settled state. Circuits, risks and moves all take `lowerSettledPeak`, and then
// `finishSettling`. A circuit's case may also take `lowerByWeights` before those two, and `levelWeights` between them.
import type { Reroute } from "@sentinel/proto";
import { lowerPeak } from "../engine/descent.ts";
import { FIRM_SHARPNESS } from "../engine/link-prices.ts";
import type { LowerBound } from "../engine/lower-bound.ts";
import { levelByMultipliers } from "../engine/multipliers.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import { describeMove } from "./describe-moves.ts";
import type { FreeRouting } from "./free-routing.ts";
import { mergePaths, putBackAll } from "./put-back.ts";

/** A case is done when its peak is within this share of its bound. */
export const CASE_GAP = 0.005;

/** Lowers the peak, and raises `bound` until it proves the peak to within the share `gap`, if it can. */
export function lowerSettledPeak(routing: FreeRouting, bound: LowerBound, gap: number, softest?: number): void {
  const { prices } = routing;
  bound.value = Math.max(bound.value, prices.peak(routing.background));
  if (bound.proves(prices.peak(), gap)) return;

  lowerPeak(routing, bound, { gap }, softest);
  if (bound.proves(prices.peak(), gap) || routing.isLimited()) return;
  // The short cuts of a sweep can leave a hard case stuck.
  routing.takeCare();
  lowerPeak(routing, bound, { gap });
  if (bound.proves(prices.peak(), 2 * gap)) return;
  // The bottleneck is no cut, but a mesh.
  levelByMultipliers(routing, bound, 2 * gap);
  lowerPeak(routing, bound, { gap }, FIRM_SHARPNESS);
}

/** Lowers the peak as far as the flows' own routes allow, which proves nothing about other paths. */
export function lowerByWeights(routing: FreeRouting, bound: LowerBound): void {
  const { prices } = routing;
  if (bound.proves(prices.peak(), CASE_GAP)) return;
  routing.seeksPaths = false;
  const weights = { prices, sweep: () => routing.sweep(), leastCost: () => 0 };
  lowerPeak(weights, bound, { gap: CASE_GAP, sharpest: FIRM_SHARPNESS / 2 });
  routing.seeksPaths = true;
}

/** Weights are continuous, so one sweep at very sharp prices levels the fullest links almost exactly. */
export function levelWeights(routing: FreeRouting): void {
  routing.prices.reprice(routing.prices.peak(), 2 * FIRM_SHARPNESS, (2 * FIRM_SHARPNESS) ** 2);
  routing.sweep();
}

/**
 * Lessens overload under the peak, and then undoes and simplifies moves as far as the peak does not rise, or stays
 * under `goodEnough`. Returns the flows that stay moved, in their order.
 */
export function finishSettling(routing: FreeRouting, index: BaselineIndex, goodEnough: number): Reroute[] {
  const { prices, ownStart } = routing;
  if (prices.peak() > 1) {
    routing.takeCare();
    prices.holdPeak();
    routing.sweep();
  }
  const ceiling = Math.max(prices.peak(), goodEnough);
  const moved = putBackAll(routing, ceiling);
  if (moved.length > 0) prices.holdPeak();
  for (const owner of moved)
    mergePaths(routing, owner, ceiling, Math.max(index.settings.maxTunnels, ownStart[owner + 1] - ownStart[owner]));
  routing.recount();
  return moved.map((owner) => describeMove(routing, owner, index)).sort((a, b) => a.flow - b.flow);
}
