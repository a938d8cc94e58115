import { LinkPrices } from "../engine/link-prices.ts";
import { LEAST_SAVING } from "../engine/multipath.ts";
import { NONE } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";
import type { Breakage } from "./breakage.ts";
import type { Detours } from "./detours.ts";

/** How many victims one call of `searchAroundPeak` tries. */
const SEARCHES_PER_SWEEP = 3;

/**
 * One backup for each victim: the z of the paper's program (1).
 *
 * A backup serves both states, so a change of backup is judged by its cost in both. Until weights change the two are
 * one state, and only `settled` is kept up to date.
 *
 * `round` turns the split detours of `Detours` into whole backups. `sweep` and `searchAroundPeak` then move whole
 * victims to cheaper paths. Throughout, every victim whose egress can be reached has exactly one path in `pathOf`.
 */
export class Backups {
  /** By victim: a path of its detour, or NONE. */
  readonly pathOf: Int32Array;
  /** By victim: Mbit/s in the settled state. */
  readonly settledRate: Float64Array;
  readonly settled: LinkPrices;
  readonly transient: LinkPrices;
  statesDiffer = false;

  private readonly breakage: Breakage;
  private readonly detours: Detours;
  /** By link: the cost of carrying one victim, for that victim's own search. */
  private readonly guide: Float64Array;
  private moves = 0;

  constructor(graph: Graph, breakage: Breakage, detours: Detours) {
    this.breakage = breakage;
    this.detours = detours;
    this.settled = detours.prices;
    this.transient = new LinkPrices(graph);
    this.guide = new Float64Array(graph.linkCount);
    this.pathOf = new Int32Array(breakage.victimTunnel.length);
    this.settledRate = new Float64Array(breakage.victimTunnel.length);
  }

  /** Gives each victim the one path that its detour has at the start. */
  takeOnlyPaths(): void {
    const { pathOf, settledRate } = this;
    const { detourOf, backups } = this.detours;
    const { victimRate, victimCount } = this.breakage;
    this.statesDiffer = false;
    for (let victim = 0; victim < victimCount; victim++) {
      settledRate[victim] = victimRate[victim];
      pathOf[victim] = detourOf[victim] === NONE ? NONE : backups.paths.first[detourOf[victim]];
    }
  }

  /**
   * Algorithm 3 without randomness: a detour's victims go, largest first, to the path with the most of its fractional
   * share left.
   */
  round(): void {
    const { detours, pathOf } = this;
    const { victimRate, victimCount } = this.breakage;
    const { paths } = detours.backups;
    const order = this.breakage.largestFirst();
    this.takeOnlyPaths();
    detours.listVictims();
    for (let at = 0; at < victimCount; at++) {
      const victim = order[at];
      const detour = detours.detourOf[victim];
      if (detour === NONE) continue;
      const roomiest = paths.fullest(detour);
      pathOf[victim] = roomiest;
      paths.rate[roomiest] -= victimRate[victim];
    }
    // What is left of each share is the error of the rounding.
    for (let detour = 0; detour < detours.count; detour++)
      if (paths.next[paths.first[detour]] !== NONE)
        for (let path = paths.first[detour]; path !== NONE; path = paths.next[path])
          paths.addLoad(path, this.settled.load, -paths.rate[path]);
  }

  /** From here on weights may change, so the transient state is tracked apart. */
  separateStates(): void {
    this.statesDiffer = true;
    this.transient.load.set(this.settled.load);
    this.transient.length.set(this.settled.length);
  }

  /** Moves victims to the cheapest path of their detour where that pays. Returns the cost saved. */
  sweep(): number {
    const { detours } = this;
    const { paths } = detours.backups;
    const guide = this.settled.cost;
    let saved = 0;
    for (let detour = 0; detour < detours.count; detour++) {
      const tree = detours.treeInTurn(detour, guide);
      const egress = detours.egress[detour];
      const head = paths.first[detour];
      if (paths.next[head] === NONE && paths.costOf(head, guide) <= tree.distance[egress] + LEAST_SAVING) continue;

      // At equal cost a path that the detour has already wins over the tree's: its rules are there to share.
      const offered = detours.backups.treePath(detour, tree, egress);
      let cheapest = offered;
      let least = paths.costOf(offered, guide);
      for (let path = head; path !== NONE; path = paths.next[path]) {
        const cost = paths.costOf(path, guide);
        if (cost < least + LEAST_SAVING) {
          cheapest = path;
          least = cost;
        }
      }
      const movesBefore = this.moves;
      for (let path = head; path !== NONE; path = paths.next[path])
        if (path !== cheapest) saved += this.moveVictims(detour, path, cheapest);
      // A path that was ever used stays, since the best repair so far may refer to it.
      const isUnused = paths.first[detour] !== head && (cheapest !== offered || this.moves === movesBefore);
      if (isUnused) paths.remove(detour, offered);
    }
    return saved;
  }

  /**
   * A large victim changes prices by moving, so the tree of its detour can mislead it. This searches for each of the
   * largest on the fullest link at the cost of carrying its whole rate, until one finds a better backup.
   */
  searchAroundPeak(): number {
    const { settled, settledRate, pathOf } = this;
    const { paths } = this.detours.backups;
    const link = settled.peakLink();
    const order = this.breakage.largestFirst();
    for (let at = 0, searches = 0; at < this.breakage.victimCount && searches < SEARCHES_PER_SWEEP; at++) {
      const victim = order[at];
      if (settledRate[victim] === 0 || pathOf[victim] === NONE || !paths.crosses(pathOf[victim], link)) continue;
      searches++;
      const saved = this.search(victim);
      if (saved > 0) return saved;
    }
    return 0;
  }

  assign(victim: number, path: number): void {
    this.detours.backups.compare(this.pathOf[victim], path);
    this.reassign(victim, path);
  }

  private search(victim: number): number {
    const { guide, detours } = this;
    const { paths } = detours.backups;
    const present = this.pathOf[victim];
    const detour = detours.detourOf[victim];
    for (let link = 0; link < guide.length; link++) guide[link] = this.costOfCarrying(victim, link, 1);
    for (let hop = paths.start[present]; hop < paths.end[present]; hop++)
      guide[paths.links[hop]] = this.costOfCarrying(victim, paths.links[hop], -1);

    const tree = detours.treeFor(detour, guide);
    const saving = paths.costOf(present, guide) - tree.distance[detours.egress[detour]];
    if (!(saving > LEAST_SAVING * this.breakage.victimRate[victim])) return 0;
    const better = detours.backups.treePath(detour, tree, detours.egress[detour]);
    if (better === present) return 0;
    this.assign(victim, better);
    return saving;
  }

  private costOfCarrying(victim: number, link: number, sign: 1 | -1): number {
    const settled = this.settled.costOfCarrying(link, this.settledRate[victim], sign);
    return this.statesDiffer
      ? settled + this.transient.costOfCarrying(link, this.breakage.victimRate[victim], sign)
      : settled;
  }

  private moveVictims(detour: number, from: number, to: number): number {
    const { pathOf, settledRate, settled, transient, statesDiffer } = this;
    const { firstVictim, nextVictim, backups } = this.detours;
    const { victimRate } = this.breakage;
    const { move } = backups;
    let isCompared = false;
    let settledSlope = 0;
    let transientSlope = 0;
    let saved = 0;
    for (let victim = firstVictim[detour]; victim !== NONE; victim = nextVictim[victim]) {
      if (pathOf[victim] !== from) continue;
      if (!isCompared) {
        backups.compare(from, to);
        settledSlope = move.changeIn(settled.cost);
        transientSlope = statesDiffer ? move.changeIn(transient.cost) : 0;
        isCompared = true;
      }
      const size = Math.max(settledRate[victim], victimRate[victim]);
      if (size === 0) {
        // A victim without traffic moves for free, and the cheaper backup makes its tunnel a better choice for weight.
        if (settledSlope < 0) this.reassign(victim, to);
        continue;
      }
      // Costs are convex, so a move that does not pay at the margin cannot pay in full.
      const atMargin = settledRate[victim] * settledSlope + victimRate[victim] * transientSlope;
      if (atMargin > -LEAST_SAVING * size) continue;

      let change = move.costOfMoving(settled, settledRate[victim]);
      if (statesDiffer) change += move.costOfMoving(transient, victimRate[victim]);
      if (change > -LEAST_SAVING * size) continue;
      this.reassign(victim, to);
      saved -= change;
      settledSlope = move.changeIn(settled.cost);
      transientSlope = statesDiffer ? move.changeIn(transient.cost) : 0;
    }
    return saved;
  }

  /** Carries out the move that `compare` prepared. */
  private reassign(victim: number, path: number): void {
    const { move } = this.detours.backups;
    move.apply(this.settled, this.settledRate[victim]);
    if (this.statesDiffer) move.apply(this.transient, this.breakage.victimRate[victim]);
    this.pathOf[victim] = path;
    this.moves++;
  }
}
