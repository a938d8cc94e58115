import { exceeds, largest, type PlanOptions } from "@sentinel/model";
import { SentinelError, type Demand, type Network, type WholePlan } from "@sentinel/proto";
import type { Catalogue, Purchase } from "./catalogue.ts";
import { bottleneckCuts, peaksOf, Prover, worstPeakOf, type Cut } from "./cuts.ts";
import type { Master, Quote, Terms } from "./master.ts";

const MOST_PROOF_ROUNDS = 60;
/** In this many rounds of fitting, a purchase may also shrink. After them it only grows, so that the search ends. */
const FREE_ROUNDS = 10;
const MOST_FITTING_ROUNDS = 60;
/** A bottleneck is widened by this share beyond its load, as the next plan's routes will differ a little. */
const MARGIN = 0.002;
/** How many plans may go into taking back what was bought in vain. */
const MOST_TRIMS = 12;
/** A purchase within this share of its bound is not worth trimming. */
const NEAR_BOUND = 0.02;
/** For a budget: the lowest peak that is sought, as a share of today's, and how often that range is halved. */
const LOWEST_SHARE = 1e-3;
const HALVINGS = 14;

/** A purchase, and the plans of the network that it makes. */
export interface Trial {
  readonly purchase: Purchase;
  /** One for each matrix that the search was given. */
  readonly plans: readonly WholePlan[];
  readonly cost: number;
  readonly peak: number;
}

export interface SearchTools {
  readonly catalogue: Catalogue;
  readonly master: Master;
  readonly terms: Omit<Terms, "cuts">;
  readonly plan: (network: Network, demands: readonly Demand[], overrides?: PlanOptions) => Promise<WholePlan>;
  readonly onProgress: (label: string) => void;
}

/** The peak to go for, and the purchase that the master offers for it. */
type Aim = (terms: Terms) => Quote & { readonly limit: number };

/**
 * Benders' decomposition, and then a fit to the planner.
 *
 * 1. The master offers the cheapest purchase that satisfies the cuts. Each case that no routing can then keep under the
 *    limit gives more cuts. When none does, the master's cost is a bound on every purchase.
 * 2. A plan may still be above the limit: its tunnels are few, and it may not move every flow. So its bottlenecks
 *    become cuts too, until the plan of the purchase passes.
 */
export class UpgradeSearch {
  readonly #tools: SearchTools;
  readonly #matrices: { readonly demands: readonly Demand[]; readonly prover: Prover }[] = [];
  readonly #proven: Cut[] = [];

  constructor(tools: SearchTools) {
    this.#tools = tools;
  }

  /** From now on a purchase must do for these demands too, by a plan of their own. */
  addMatrix(demands: readonly Demand[]): void {
    this.#matrices.push({ demands, prover: new Prover(this.#tools.catalogue, demands) });
  }

  async try(purchase: Purchase): Promise<Trial> {
    const { catalogue, plan } = this.#tools;
    const plans: WholePlan[] = [];
    for (const { demands } of this.#matrices) plans.push(await plan(catalogue.networkAfter(purchase), demands));
    return { purchase, plans, cost: catalogue.costOf(purchase), peak: largest(plans.map(worstPeakOf)) };
  }

  /** No purchase that costs less reaches the limit. */
  costBound(limit: number): number {
    return this.#tools.master.cheapest(limit, { ...this.#tools.terms, cuts: this.#proven }).lowerBound;
  }

  /** The cheapest purchase found whose plan stays at or under the limit. */
  async forLimit(limit: number): Promise<Trial> {
    const { master, catalogue, terms, onProgress } = this.#tools;
    const ideal = await this.#prove((each) => ({ ...master.cheapest(limit, each), limit }));
    const cuts = [...this.#proven];
    let trial = await this.try(ideal.purchase);
    for (let round = 1; exceeds(trial.peak, limit); round++) {
      onProgress(`Fitting the plan, round ${round}`);
      if (round > MOST_FITTING_ROUNDS)
        throw new SentinelError("failed-precondition", `no purchase was found whose plan stays under ${limit}`);
      const overdue = Math.max(0, round - FREE_ROUNDS);
      const margin = terms.stepMbps === undefined ? MARGIN * (1 + overdue) : Number.EPSILON;
      cuts.push(...this.#bottlenecksOf(trial, limit, margin));
      const atLeast = overdue > 0 ? trial.purchase : { ...catalogue.nothing, isPresent: trial.purchase.isPresent };
      const { purchase } = master.cheapest(limit, { ...terms, cuts, atLeast });
      // A peak that passes the limit by less than the master's tolerance needs a firmer push.
      if (purchase.addedMbps.every((mbps, offer) => mbps === trial.purchase.addedMbps[offer]))
        cuts.push(...this.#bottlenecksOf(trial, limit, MARGIN * round));
      else trial = await this.try(purchase);
    }
    return trial.cost > ideal.lowerBound * (1 + NEAR_BOUND) ? this.#trim(trial, ideal.purchase, limit) : trial;
  }

  /**
   * The purchase with the lowest peak found within the budget, and a peak that none within it can go below.
   * `least` is the cheapest that the master offers.
   */
  async forBudget(budget: number, least: Trial): Promise<{ trial: Trial; peakBound: number }> {
    const { catalogue, terms, onProgress } = this.#tools;
    let peakBound = 0;
    if (least.peak === 0) return { trial: least, peakBound };
    const aim: Aim = (each) => {
      let [low, high] = [least.peak * LOWEST_SHARE, least.peak];
      let best = { purchase: each.atLeast ?? least.purchase, lowerBound: 0 };
      for (let halving = 0; halving < HALVINGS; halving++) {
        const limit = Math.sqrt(low * high);
        const quote = this.#tools.master.cheapest(limit, each);
        if (!each.atLeast && quote.lowerBound > budget) peakBound = Math.max(peakBound, limit);
        if (catalogue.costOf(quote.purchase) > budget) low = limit;
        else [best, high] = [quote, limit];
      }
      return { ...best, limit: high };
    };

    let aimed = await this.#prove(aim);
    const cuts = [...this.#proven];
    let best = least;
    for (let round = 1; round <= FREE_ROUNDS; round++) {
      onProgress(`Fitting the plan, round ${round}`);
      const trial = await this.try(aimed.purchase);
      if (trial.peak < best.peak) best = trial;
      if (trial.peak <= aimed.limit * (1 + 2 * MARGIN)) break;
      cuts.push(...this.#bottlenecksOf(trial, aimed.limit, 0));
      aimed = aim({ ...terms, cuts, atLeast: { ...catalogue.nothing, isPresent: trial.purchase.isPresent } });
    }
    return { trial: best, peakBound: Math.min(peakBound, best.peak) };
  }

  #bottlenecksOf({ purchase, plans }: Trial, limit: number, margin: number): Cut[] {
    return plans.flatMap((plan) => bottleneckCuts(this.#tools.catalogue, purchase, plan, limit, margin));
  }

  async #prove(aim: Aim): Promise<ReturnType<Aim>> {
    const { catalogue, terms, plan, onProgress } = this.#tools;
    /** By matrix. */
    const binding = this.#matrices.map((): string[] => []);
    for (let round = 1; ; round++) {
      onProgress(`Proving what is needed, round ${round}`);
      const aimed = aim({ ...terms, cuts: this.#proven });
      const { purchase, limit } = aimed;
      for (const [matrix, { demands, prover }] of this.#matrices.entries()) {
        const givesCuts = (name: string): boolean => {
          const cuts = prover.cutsFor(name, purchase, limit);
          this.#proven.push(...cuts);
          return cuts.length > 0;
        };
        // The cases that gave cuts last time mostly do again. Only when none does is a plan made to find others.
        const cleared = new Set(binding[matrix]);
        binding[matrix] = binding[matrix].filter(givesCuts);
        if (binding[matrix].length > 0) continue;
        binding[matrix] = peaksOf(await plan(catalogue.networkAfter(purchase), demands, { moveUnaffected: false }))
          .filter(({ name, peak }) => exceeds(peak, limit) && !cleared.has(name))
          .map(({ name }) => name)
          .filter(givesCuts);
      }
      if (binding.flat().length === 0 || round === MOST_PROOF_ROUNDS) return aimed;
    }
  }

  /** Takes back, dearest first, what the fitting added to the ideal purchase, wherever the plan still passes. */
  async #trim(fitted: Trial, ideal: Purchase, limit: number): Promise<Trial> {
    const { catalogue, terms, onProgress } = this.#tools;
    const excessOf = (offer: number): number => fitted.purchase.addedMbps[offer] - ideal.addedMbps[offer];
    const offers = [...catalogue.offers.keys()]
      .filter((offer) => excessOf(offer) > 0)
      .sort((a, b) => excessOf(b) * catalogue.offers[b].cost - excessOf(a) * catalogue.offers[a].cost);
    let best = fitted;
    for (const [done, offer] of offers.slice(0, MOST_TRIMS).entries()) {
      onProgress(`Trimming, item ${done + 1}`);
      const { addedMbps, isPresent } = best.purchase;
      const lessMbps = terms.stepMbps === undefined ? ideal.addedMbps[offer] : addedMbps[offer] - terms.stepMbps;
      const trial = await this.try({ isPresent, addedMbps: addedMbps.with(offer, lessMbps) });
      if (!exceeds(trial.peak, limit)) best = trial;
    }
    return best;
  }
}
