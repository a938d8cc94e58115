import { lowerPeak, type Effort } from "../engine/descent.ts";
import { LowerBound } from "../engine/lower-bound.ts";
import type { Graph } from "../graph.ts";
import { Backups } from "./backups.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import { BestRepair } from "./best-repair.ts";
import { Breakage } from "./breakage.ts";
import { Detours } from "./detours.ts";
import { JointSearch } from "./joint-search.ts";
import { SettledRelaxation } from "./settled-relaxation.ts";
import { Weights } from "./weights.ts";

/** A case is done when its settled peak is within this share of its bound. */
const GAP = 0.008;
/** A search that ends further than this from the bound is tried again, from the rounded relaxation. */
export const POOR_GAP = 0.015;

/** For split detours at baseline weights. Its gap is below GAP, to leave room for what the rounding adds. */
const RELAXATION: Effort = { gap: 0.005, heat: 1 / 256, excess: 3, sweepsPerSharpness: 3 };
/** For the first search over weights and whole backups, which is quick and enough for most cases. */
const JOINT: Effort = { gap: GAP, heat: 1 / 64, excess: 1, sweepsPerSharpness: 3, givesUp: true };
/** For program (2) in full, to raise the bound when the first search ends short of it. */
const PROOF: Effort = { gap: 0.002, heat: 1 / 4, excess: 1, sweepsPerSharpness: 8 };
/** For the second search over weights and whole backups, from the rounding of program (2). */
const PATIENT_JOINT: Effort = { gap: GAP, heat: 1 / 16, excess: 0.25, sweepsPerSharpness: 8 };

/** A descent starts at a sharpness from SOFTEST to SHARPEST_START. */
const SOFTEST = 32;
const SHARPEST_START = 128;
/** The sharpness of the last sweep over the weights. */
const LEVELLING = 1024;
/** A descent starts with a link at the peak about e to this power times as hot as a link at the goal. */
const START_CONTRAST = 8;
/** The last sharpness of `mendRounding`. */
const SHARPEST_MENDING = 256;
/** The heat at the peak in `mendRounding`, over the square of the sharpness, as in `Effort.heat`. */
const MENDING_HEAT = 1 / 32;
/** Peaks that differ by less than this share differ only by rounding error. */
const SAME_PEAK = 1e-9;

/** The first sharpness of a descent from `peak` to `goal`. The further the peak has to fall, the softer the start. */
const sharpnessFor = (peak: number, goal: number): number =>
  peak > goal ? Math.min(SHARPEST_START, Math.max(SOFTEST, (START_CONTRAST * peak) / (peak - goal))) : SHARPEST_START;

/**
 * TE-BT for one circuit at a time. Backups are chosen for the transient state first, and weights change only if the
 * settled state is then short of its bound or overloaded. Each run starts afresh; only the memory is reused.
 *
 * 1. `Breakage` finds the victims, and `Detours` pools them on shortest paths.
 * 2. `chooseBackups` lowers the peak with split detours, and rounds them to one backup for each victim.
 * 3. `chooseWeights` lowers the settled peak with `JointSearch`, and with `SettledRelaxation` if that stalls. It then
 *    undoes the changes of weights that gain nothing.
 *
 * After `run`, `backups` and `weights` hold the repair and the loads of both states, and `settledBound` the proof.
 */
export class CaseSearch {
  readonly breakage: Breakage;
  readonly detours: Detours;
  readonly backups: Backups;
  readonly weights: Weights;
  readonly settledBound: LowerBound;
  /** The transient peak that backups reached while they could still be split. */
  relaxedPeak = NaN;
  private readonly transientBound: LowerBound;
  private readonly best: BestRepair;
  private readonly joint: JointSearch;
  private readonly relaxation: SettledRelaxation;

  constructor(index: BaselineIndex, graph: Graph) {
    this.breakage = new Breakage(index, graph);
    this.detours = new Detours(index, graph, this.breakage);
    this.backups = new Backups(graph, this.breakage, this.detours);
    this.weights = new Weights(index, graph, this.breakage, this.detours, this.backups);
    this.settledBound = new LowerBound(graph.linkCount);
    this.transientBound = new LowerBound(graph.linkCount);
    this.best = new BestRepair(this.breakage, this.backups, this.weights);
    this.joint = new JointSearch(this.backups, this.weights, this.best);
    this.relaxation = new SettledRelaxation(graph, this.breakage, this.detours, this.backups, this.weights);
  }

  run(deadLinks: readonly number[], avoidIngress: boolean): void {
    const { breakage, detours, backups, weights } = this;
    breakage.fail(deadLinks);
    detours.start(avoidIngress);
    weights.start();
    // No detour can take load off a link, so the fullest link without them is a first bound.
    this.transientBound.value = detours.prices.peak(breakage.standingLoad);
    this.settledBound.value = detours.prices.peak(breakage.fixedLoad);

    this.chooseBackups();
    backups.separateStates();
    if (breakage.flexibleCount > 0) this.chooseWeights();
  }

  private chooseBackups(): void {
    const { detours, backups, transientBound, settledBound } = this;
    const { prices } = detours;
    const shortestPeak = (this.relaxedPeak = prices.peak());
    if (detours.count === 0 || (shortestPeak <= 1 && transientBound.proves(shortestPeak, RELAXATION.gap))) {
      backups.round();
      return;
    }

    lowerPeak(detours, transientBound, RELAXATION, sharpnessFor(shortestPeak, transientBound.value));
    this.relaxedPeak = prices.peak();
    if (this.breakage.flexibleCount === 0) settledBound.value = transientBound.value;
    else settledBound.raise(this.weights, prices, this.relaxedPeak, GAP);

    backups.round();
    this.mendRounding(Math.max(this.relaxedPeak * (1 + GAP / 2), transientBound.value * (1 + GAP)));
    prices.holdPeak();
    backups.sweep();
  }

  /** Moves whole victims until the peak is back at `goal`, or no move helps. */
  private mendRounding(goal: number): void {
    const { backups, best } = this;
    const { prices } = this.detours;
    if (prices.peak() <= goal) return;
    best.forget();
    let peak = best.consider();
    for (let sharpness = sharpnessFor(peak, goal); sharpness <= SHARPEST_MENDING && peak > goal; sharpness *= 2) {
      prices.reprice(peak, sharpness, sharpness * sharpness * MENDING_HEAT);
      let saved = backups.sweep();
      if (prices.peak() > goal) saved += backups.searchAroundPeak();
      peak = best.consider();
      if (saved === 0) sharpness *= 2;
    }
    best.restore();
  }

  private chooseWeights(): void {
    const { weights, settledBound } = this;
    const { settled, transient } = this.backups;
    const isShortOfBound = weights.mustChange || !settledBound.proves(settled.peak(), GAP);
    if (isShortOfBound) this.lowerSettledPeak();
    if (isShortOfBound || settled.peak() > 1) {
      settled.holdPeak();
      weights.sweep();
    }
    if (isShortOfBound) {
      // Weights are continuous, so they can level the fullest links almost exactly.
      settled.reprice(settled.peak(), LEVELLING, LEVELLING * LEVELLING);
      weights.sweep();
    }

    const [settledPeak, transientPeak] = [settled.peak(), transient.peak()];
    if (!weights.mustChange && settledPeak > transientPeak * (1 + SAME_PEAK)) {
      // The new weights are worse than the baseline's, so the case keeps the baseline's.
      weights.start();
      settled.load.set(transient.load);
    } else {
      const nearBound = Math.min(transientPeak, settledBound.value * (1 + GAP / 2));
      weights.undoNeedlessChanges(Math.max(settledPeak, nearBound) * (1 + SAME_PEAK));
    }
  }

  private lowerSettledPeak(): void {
    const { weights, settledBound, best, joint, relaxation } = this;
    const { settled } = this.backups;
    const search = (effort: Effort, softest: number): void => {
      joint.isFirstSweep = true;
      lowerPeak(joint, settledBound, effort, softest);
      best.restore();
    };

    best.forget();
    if (!weights.mustChange) best.consider();
    search(JOINT, sharpnessFor(settled.peak(), settledBound.value));
    if (settledBound.proves(settled.peak(), GAP)) return;

    relaxation.start();
    lowerPeak(relaxation, settledBound, PROOF, sharpnessFor(settled.peak(), settledBound.value));
    if (settledBound.proves(settled.peak(), POOR_GAP)) return;

    relaxation.round();
    search(PATIENT_JOINT, SOFTEST / 2);
  }
}
