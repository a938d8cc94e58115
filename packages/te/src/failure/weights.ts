import { priceOfLoad } from "../engine/link-prices.ts";
import { Move } from "../engine/move.ts";
import type { PathSets } from "../engine/path-sets.ts";
import { NONE } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";
import type { Backups } from "./backups.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import type { Breakage } from "./breakage.ts";
import type { Detours } from "./detours.ts";

/** What leaving the baseline weights costs, in hops for each Mbit/s. */
const CHANGE_TOLL = 1;

/**
 * The settled rate on each tunnel of the flexible flows: the y of the paper's program (1).
 *
 * `start` takes the baseline rates. Each `sweep` moves a flow's traffic towards its least congested choice, where the
 * gain is worth CHANGE_TOLL, and `undoNeedlessChanges` ends the search. A flow's rates always sum to its demand, and
 * every move updates the settled loads in `Backups`.
 */
export class Weights {
  /** By choice, in Mbit/s. */
  readonly rate: Float64Array;
  /** The baseline weights lose traffic that other weights would save. */
  mustChange = false;
  /** By choice: its traffic would be lost, though another choice of its flow gets through. */
  private readonly barred: Uint8Array;
  /** By choice: what its route cost beyond its length, at the last call of `cheapestChoice` for its flow. */
  private readonly congestion: Float64Array;
  private readonly index: BaselineIndex;
  private readonly breakage: Breakage;
  private readonly detours: Detours;
  private readonly backups: Backups;
  private readonly move: Move;

  constructor(index: BaselineIndex, graph: Graph, breakage: Breakage, detours: Detours, backups: Backups) {
    this.index = index;
    this.breakage = breakage;
    this.detours = detours;
    this.backups = backups;
    this.move = new Move(graph.linkCount);
    this.rate = new Float64Array(breakage.choiceRate.length);
    this.congestion = new Float64Array(breakage.choiceRate.length);
    this.barred = new Uint8Array(breakage.choiceRate.length);
  }

  /** Starts from the baseline weights. */
  start(): void {
    const { flexibleCount, choiceStart, choiceRate } = this.breakage;
    this.mustChange = false;
    for (let flexible = 0; flexible < flexibleCount; flexible++) {
      let getsThrough = false;
      for (let choice = choiceStart[flexible]; choice < choiceStart[flexible + 1]; choice++)
        getsThrough ||= !this.isLost(choice);
      for (let choice = choiceStart[flexible]; choice < choiceStart[flexible + 1]; choice++) {
        this.setRate(choice, choiceRate[choice]);
        this.barred[choice] = +(getsThrough && this.isLost(choice));
        this.mustChange ||= this.isBarred(choice) && choiceRate[choice] > 0;
      }
    }
  }

  /** Moves each flow's traffic towards its cheapest choice. Returns what the dearer ones cost in excess. */
  sweep(): number {
    const { flexibleCount, choiceStart, choiceRate } = this.breakage;
    const { settled } = this.backups;
    const { rate, move } = this;
    let excess = 0;
    for (let flexible = 0; flexible < flexibleCount; flexible++) {
      const cheapest = this.cheapestChoice(flexible);
      for (let choice = choiceStart[flexible]; choice < choiceStart[flexible + 1]; choice++) {
        if (choice === cheapest || rate[choice] === 0) continue;
        if (this.isBarred(choice)) {
          this.compare(choice, cheapest);
          this.transfer(choice, cheapest, rate[choice]);
          continue;
        }
        const undoable = Math.min(rate[choice] - choiceRate[choice], choiceRate[cheapest] - rate[cheapest]);
        const toll = undoable > 0 ? -CHANGE_TOLL : CHANGE_TOLL;
        const saving = this.congestion[choice] - this.congestion[cheapest] - toll;
        if (saving <= 0) continue;
        // A move that pays only for undoing a change stops at the baseline weights.
        const limit = saving < 2 * CHANGE_TOLL && undoable > 0 ? undoable : rate[choice];
        excess += saving * limit;
        this.compare(choice, cheapest);
        // Length is cancelled out: a shorter route alone is no reason to change a weight.
        const amount = move.balancingAmount(settled, limit, toll - move.changeIn(settled.length));
        this.transfer(choice, cheapest, amount);
      }
    }
    return excess;
  }

  /** Gives flows their baseline weights back, smallest first, where no link then passes `peak` or gains overload. */
  undoNeedlessChanges(peak: number): void {
    const { flexibleCount, choiceStart, choiceRate } = this.breakage;
    const { settled } = this.backups;
    const { rate, move } = this;
    for (let flexible = flexibleCount - 1; flexible >= 0; flexible--) {
      if (!this.isChanged(flexible)) continue;
      let mustChange = false;
      move.clear();
      for (let choice = choiceStart[flexible]; choice < choiceStart[flexible + 1]; choice++) {
        this.addOwnRoute(choice, choiceRate[choice] - rate[choice]);
        mustChange ||= this.isBarred(choice) && choiceRate[choice] > 0;
      }
      if (mustChange || !move.isHarmless(settled, 1, peak)) continue;
      move.apply(settled, 1);
      for (let choice = choiceStart[flexible]; choice < choiceStart[flexible + 1]; choice++)
        this.setRate(choice, choiceRate[choice]);
    }
  }

  /** Takes other rates for all choices. */
  adopt(rate: Float64Array): void {
    this.move.clear();
    for (let choice = 0; choice < this.breakage.choiceCount; choice++) {
      this.addOwnRoute(choice, rate[choice] - this.rate[choice]);
      this.setRate(choice, rate[choice]);
    }
    this.move.apply(this.backups.settled, 1);
  }

  /** The detour that carries a choice's traffic. NONE if its tunnel is whole, or its traffic lost. */
  detourOf(choice: number): number {
    const victim = this.breakage.choiceVictim[choice];
    return victim === NONE ? NONE : this.detours.detourOf[victim];
  }

  isBarred(choice: number): boolean {
    return this.barred[choice] === 1;
  }

  isChanged(flexible: number): boolean {
    const { choiceStart, choiceRate } = this.breakage;
    for (let choice = choiceStart[flexible]; choice < choiceStart[flexible + 1]; choice++)
      if (this.rate[choice] !== choiceRate[choice]) return true;
    return false;
  }

  setRate(choice: number, rate: number): void {
    const victim = this.breakage.choiceVictim[choice];
    this.rate[choice] = rate;
    if (victim !== NONE) this.backups.settledRate[victim] = rate;
  }

  /** The least that all traffic can cost under any weights and any detours: the dual of the paper's program (2). */
  leastCost(linkPrices: Float64Array): number {
    const { flexibleCount, flexibleFlow, choiceStart, choiceRate, fixedLoad } = this.breakage;
    const { detours } = this;
    detours.priceAll(linkPrices);
    let sum = priceOfLoad(fixedLoad, linkPrices);
    for (let detour = 0; detour < detours.count; detour++) sum += detours.rate[detour] * detours.leastPrice[detour];

    for (let flexible = 0; flexible < flexibleCount; flexible++) {
      let least = Infinity;
      for (let choice = choiceStart[flexible]; choice < choiceStart[flexible + 1]; choice++) {
        if (this.isBarred(choice)) continue;
        const detour = this.detourOf(choice);
        const detourPrice = detour === NONE ? 0 : detours.leastPrice[detour];
        // Its baseline traffic was counted with the detour above.
        sum -= choiceRate[choice] * detourPrice;
        least = Math.min(least, this.tunnelCost(choice, linkPrices) + detourPrice);
      }
      sum += this.index.flowRate[flexibleFlow[flexible]] * least;
    }
    return sum;
  }

  /** The cost of the part of its tunnel that a choice loads. */
  tunnelCost(choice: number, cost: Float64Array): number {
    const { links } = this.index;
    let sum = 0;
    for (let hop = this.breakage.choiceLinkStart[choice], end = this.breakage.choiceLinkEnd[choice]; hop < end; hop++)
      sum += cost[links[hop]];
    return sum;
  }

  /** Adds a choice to a move: its tunnel up to the break, then `backup`, which is one of `paths` or NONE. */
  addRoute(move: Move, choice: number, paths: PathSets, backup: number, gain: number): void {
    move.add(this.index.links, this.breakage.choiceLinkStart[choice], this.breakage.choiceLinkEnd[choice], gain);
    if (backup !== NONE) move.add(paths.links, paths.start[backup], paths.end[backup], gain);
  }

  private isLost(choice: number): boolean {
    return this.breakage.choiceVictim[choice] !== NONE && this.detourOf(choice) === NONE;
  }

  private backupOf(choice: number): number {
    const victim = this.breakage.choiceVictim[choice];
    return victim === NONE ? NONE : this.backups.pathOf[victim];
  }

  /** What a choice's route costs beyond its length. */
  private congestionOf(choice: number): number {
    const { cost, length } = this.backups.settled;
    const { paths } = this.detours.backups;
    const { links } = this.index;
    let sum = 0;
    for (let hop = this.breakage.choiceLinkStart[choice], end = this.breakage.choiceLinkEnd[choice]; hop < end; hop++)
      sum += cost[links[hop]] - length[links[hop]];
    const backup = this.backupOf(choice);
    if (backup !== NONE)
      for (let hop = paths.start[backup], end = paths.end[backup]; hop < end; hop++)
        sum += cost[paths.links[hop]] - length[paths.links[hop]];
    return sum;
  }

  /** A flow's choice of least congestion, toll included. Also fills in `congestion` for the flow's choices. */
  private cheapestChoice(flexible: number): number {
    const { choiceStart, choiceRate } = this.breakage;
    let cheapest = NONE;
    let least = Infinity;
    for (let choice = choiceStart[flexible]; choice < choiceStart[flexible + 1]; choice++) {
      if (this.isBarred(choice)) continue;
      this.congestion[choice] = this.congestionOf(choice);
      const cost = this.congestion[choice] + (this.rate[choice] < choiceRate[choice] ? 0 : CHANGE_TOLL);
      if (cost < least) {
        least = cost;
        cheapest = choice;
      }
    }
    return cheapest;
  }

  private addOwnRoute(choice: number, gain: number): void {
    this.addRoute(this.move, choice, this.detours.backups.paths, this.backupOf(choice), gain);
  }

  private compare(from: number, to: number): void {
    this.move.clear();
    this.addOwnRoute(from, -1);
    this.addOwnRoute(to, 1);
  }

  private transfer(from: number, to: number, amount: number): void {
    this.move.apply(this.backups.settled, amount);
    this.setRate(from, this.rate[from] - amount);
    this.setRate(to, this.rate[to] + amount);
  }
}
