import { inTurns } from "@sentinel/agent";
import { casesOf, linksOfCircuits, Walk } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import type { Steps } from "@sentinel/rules";

/** Few enough that a pointer flip never waits long for them. */
const FLOWS_IN_A_STEP = 500;

/** What the switches are doing with the plan in use. */
export interface PlanState {
  readonly downCircuits: readonly string[];
  readonly activeCase: string | undefined;
}

/** One direction of a circuit, whichever plan or revision it is in. */
export const linkKey = (circuit: string, from: string): string => `${circuit}\n${from}`;

function* walkLoads(plan: WholePlan, { downCircuits, activeCase }: PlanState): Steps<Map<string, number>> {
  const { network, flows } = plan;
  const flip = casesOf(plan).find(({ name }) => name === activeCase);
  const walk = Walk.through(plan, { links: linksOfCircuits(network, downCircuits) }, flip);
  const loadMbps = new Float64Array(network.links.length);
  for (const [position, flow] of flows.entries()) {
    if (position % FLOWS_IN_A_STEP === 0) yield;
    for (const { links, weight } of walk.routesOf(flow, position))
      for (const link of links) loadMbps[link] += flow.rateMbps * weight;
  }
  return new Map(network.links.map(({ circuit, from }, link) => [linkKey(circuit, from), loadMbps[link]]));
}

/** What a plan puts on each link, worked out once for each state. */
export class PlannedLoads {
  #known: { plan: WholePlan; state: string; loads: Promise<Map<string, number>> } | undefined;

  /** In Mbit/s, by `linkKey`. */
  of(plan: WholePlan, { downCircuits, activeCase }: PlanState): Promise<Map<string, number>> {
    const state = JSON.stringify([downCircuits, activeCase]);
    if (this.#known?.plan !== plan || this.#known.state !== state)
      this.#known = { plan, state, loads: inTurns(walkLoads(plan, { downCircuits, activeCase })) };
    return this.#known.loads;
  }
}
