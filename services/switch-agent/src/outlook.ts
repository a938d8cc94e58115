// What the plan in use does to its traffic as things stand: the load of each link, and what is lost.
import { setImmediate as nextTurn } from "node:timers/promises";
import { casesOf, Judge, linksOfCircuits, packFlows, Reachability, switchesWithNoPath } from "@sentinel/model";
import { verdictIn, Walk } from "@sentinel/model";
import type { Verdict, WholePlan } from "@sentinel/proto";

/** What the switches are doing with the plan in use. */
export interface PlanState {
  readonly downCircuits: readonly string[];
  readonly activeCase: string | undefined;
}

export interface Outlook {
  readonly verdict: Verdict;
  readonly cutOffSwitches: readonly string[];
  /** By `linkKey`. */
  readonly loadMbps: ReadonlyMap<string, number>;
}

/** One direction of a circuit, whichever plan or revision it is in. */
export const linkKey = (circuit: string, from: string): string => `${circuit}\n${from}`;

interface Prepared {
  readonly judge: Judge;
  /** The switches that the plan has no path for. */
  readonly apart: readonly string[];
}

/** Each step waits for a turn of its own, so that a pointer flip goes first. */
async function prepare({ network, flows: objects }: WholePlan): Promise<Prepared> {
  await nextTurn();
  const flows = packFlows(network, objects);
  await nextTurn();
  return { judge: new Judge(network, flows), apart: switchesWithNoPath({ network, flows }) };
}

async function outlookOf(plan: WholePlan, prepared: Promise<Prepared>, state: PlanState): Promise<Outlook> {
  const { network } = plan;
  const { judge, apart } = await prepared;
  await nextTurn();
  const failed = { links: linksOfCircuits(network, state.downCircuits) };
  const flip = casesOf(plan).find(({ name }) => name === state.activeCase);
  const judgement = judge.follow(failed, Walk.through(plan, failed, flip));
  return {
    verdict: verdictIn(judgement),
    cutOffSwitches: [...apart, ...new Reachability(network).cutOffBy(failed.links)],
    loadMbps: new Map(network.links.map(({ circuit, from }, at) => [linkKey(circuit, from), judgement.loadMbps[at]])),
  };
}

/** Works each state out once. */
export class Outlooks {
  #known: { plan: WholePlan; prepared: Promise<Prepared>; state: string; outlook: Promise<Outlook> } | undefined;

  of(plan: WholePlan, { downCircuits, activeCase }: PlanState): Promise<Outlook> {
    const state = JSON.stringify([downCircuits, activeCase]);
    const known = this.#known?.plan === plan ? this.#known : undefined;
    if (known?.state === state) return known.outlook;
    const prepared = known?.prepared ?? prepare(plan);
    this.#known = { plan, prepared, state, outlook: outlookOf(plan, prepared, { downCircuits, activeCase }) };
    return this.#known.outlook;
  }
}
