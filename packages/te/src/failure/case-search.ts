import type { Reroute } from "@sentinel/proto";
import { LowerBound } from "../engine/lower-bound.ts";
import type { Graph } from "../graph.ts";
import { putBackAll, putBackSpares, SAME_PEAK } from "../settled/put-back.ts";
import { CASE_GAP, finishSettling, levelWeights, lowerByWeights, lowerSettledPeak } from "../settled/settle.ts";
import { AffectedFlows } from "./affected-flows.ts";
import { BackupSearch } from "./backup-search.ts";
import { Backups } from "./backups.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import { BestRepair } from "./best-repair.ts";
import { Breakage } from "./breakage.ts";
import { Detours } from "./detours.ts";
import { JointSearch } from "./joint-search.ts";
import { SplitBackups } from "./split-backups.ts";

/**
 * TE-BT for one circuit at a time. Each run starts afresh; only the memory is reused.
 *
 * 1. `Breakage` finds the victims, and `BackupSearch` chooses their backups for the transient state. Most cases end
 *    here: their peak is near the baseline's bound, which holds after a failure too, or near their `CutBound`.
 * 2. `AffectedFlows` take new weights, and new paths as spares, until the settled peak is near `anyPathBound`.
 * 3. Only where flows cannot have the spares that they need, `JointSearch` changes backups for the settled state too.
 *
 * After `run`, `backups` and `reroutes` hold the repair, and `backups` the loads of both states.
 */
export class CaseSearch {
  readonly breakage: Breakage;
  readonly detours: Detours;
  readonly backups: Backups;
  readonly backupSearch: BackupSearch;
  /** The flows with new weights. */
  reroutes: Reroute[] = [];
  /** On the settled peak, whatever paths the affected flows take. */
  readonly anyPathBound: LowerBound;
  /** The same over their tunnels, with any backups. It is 0 unless step 3 was needed. */
  readonly tunnelBound: LowerBound;
  private wasJoint = false;
  private readonly index: BaselineIndex;
  private readonly flows: AffectedFlows;
  private readonly joint: JointSearch;

  constructor(index: BaselineIndex, graph: Graph) {
    this.index = index;
    this.breakage = new Breakage(index, graph);
    this.detours = new Detours(index, graph, this.breakage);
    this.backups = new Backups(graph, this.breakage, this.detours);
    this.backupSearch = new BackupSearch(graph, this.breakage, this.detours, this.backups);
    this.anyPathBound = new LowerBound(graph.linkCount);
    this.tunnelBound = new LowerBound(graph.linkCount);
    this.flows = new AffectedFlows(index, graph, this.breakage, this.detours, this.backups);
    const split = new SplitBackups(index, graph, this.breakage, this.detours, this.backups, this.flows);
    const best = new BestRepair(this.breakage, this.backups, this.flows.routing.routes.paths);
    this.joint = new JointSearch(this.detours, this.backups, this.flows, split, best);
  }

  run(deadLinks: readonly number[]): void {
    const { breakage, detours, backups, anyPathBound } = this;
    breakage.fail(deadLinks);
    detours.start(this.index.settings.backupsAvoidIngress);
    anyPathBound.value = detours.reachesAll ? this.index.baselineBound : 0;
    this.tunnelBound.value = 0;
    this.wasJoint = false;
    this.backupSearch.run(anyPathBound.value);
    anyPathBound.value = Math.max(anyPathBound.value, detours.cut.value);
    backups.separateStates();

    const peak = backups.settled.peak();
    const isDone = detours.reachesAll && peak <= 1 && anyPathBound.proves(peak, CASE_GAP);
    this.reroutes = isDone ? [] : this.settle();
  }

  /** Raises the bounds that step 3 has left loose, by searching without its limits. Describe the case first. */
  tightenBounds(): void {
    const { tunnelBound, anyPathBound, flows } = this;
    if (!this.wasJoint) return;
    if (this.index.settings.backupsAvoidIngress) {
      // Detours that keep off an ingress prove nothing about those that do not.
      tunnelBound.value = anyPathBound.value;
      this.joint.proveForAllDetours(tunnelBound);
    }
    flows.routing.liftLimits();
    lowerSettledPeak(flows.routing, anyPathBound, CASE_GAP);
  }

  private settle(): Reroute[] {
    const { flows, anyPathBound, tunnelBound } = this;
    const { routing } = flows;
    const { settled, transient } = this.backups;
    flows.start();
    if (flows.hasLargeChoice) lowerByWeights(routing, anyPathBound);
    lowerSettledPeak(routing, anyPathBound, CASE_GAP);

    const peak = settled.peak();
    const goodEnough = Math.max(peak, anyPathBound.value * (1 + CASE_GAP));
    putBackSpares(routing, peak <= 1 ? Math.min(1, goodEnough) : goodEnough);
    routing.seeksPaths = false;
    if (!anyPathBound.proves(peak, CASE_GAP)) {
      this.wasJoint = true;
      routing.takeCare();
      tunnelBound.value = anyPathBound.value;
      this.joint.run(tunnelBound);
    }

    const transientPeak = transient.peak();
    if (settled.peak() < transientPeak) levelWeights(routing);
    const nearBound = Math.max(anyPathBound.value, tunnelBound.value) * (1 + CASE_GAP / 2);
    let reroutes = finishSettling(routing, this.index, Math.min(transientPeak, nearBound));
    // New weights that are worse than the baseline's are no use, unless they save traffic.
    if (routing.stranded.size === 0 && settled.peak() > transientPeak * (1 + SAME_PEAK)) {
      putBackAll(routing, Infinity);
      reroutes = [];
    }
    if (reroutes.length === 0) settled.load.set(transient.load);
    flows.showRates();
    return reroutes;
  }
}
