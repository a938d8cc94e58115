import { Reachability, sum, whatIf } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";

const ROUNDING = 1e-9;

/** What the two ways out cost, when a plan cannot go in because switches that carry traffic are not connected. */
interface Choice {
  readonly switches: readonly string[];
  /** By staying on the plan in use, with the circuits that are down. */
  readonly waitingLosesMbps: number;
  /** By planning without those switches. */
  readonly givingUpLosesMbps: number;
  /** Those of the switches. */
  readonly circuits: string[];
}

function choiceAbout(switches: readonly string[], inUse: WholePlan, next: WholePlan, down: readonly string[]): Choice {
  const { links } = next.network;
  const isTheirs = ({ from, to }: (typeof links)[number]): boolean => switches.includes(from) || switches.includes(to);
  const reachability = new Reachability(next.network);
  const hasPath = reachability.without(
    [...links.keys()].filter((at) => isTheirs(links[at]) || down.includes(links[at].circuit)),
  );
  const stranded = inUse.flows.filter(({ ingress, egress }) => {
    const [from, to] = [ingress, egress].map((name) => reachability.positionOf(name));
    return from < 0 || to < 0 || !hasPath(from, to);
  });
  const unrouted = inUse.flows.filter(({ tunnels }) => tunnels.length === 0);
  const { settled } = whatIf(
    inUse,
    down.filter((circuit) => inUse.failures.some(({ name }) => name === circuit)),
  );
  return {
    switches,
    waitingLosesMbps: settled.lostMbps + sum(unrouted.map(({ rateMbps }) => rateMbps)),
    givingUpLosesMbps: sum(stranded.map(({ rateMbps }) => rateMbps)),
    circuits: [...new Set(links.filter(isTheirs).map(({ circuit }) => circuit))],
  };
}

/**
 * Decides when to stop waiting for switches that have lost only their control channel.
 *
 * Such a switch forwards by the old plan, which the others must therefore keep. While that plan delivers, waiting is
 * safe, and planning without the switch would cut its site off. So it is given up only if waiting loses more.
 */
export class Stalemate {
  readonly #patienceMs: number;
  /** By the name of the switch. */
  #awaitedSinceMs = new Map<string, number>();
  /** A choice takes a walk of all traffic, so the last is kept. */
  #last: { readonly inputs: readonly unknown[]; readonly choice: Choice } | undefined;

  constructor(patienceMs: number) {
    this.#patienceMs = patienceMs;
  }

  /** To be called every few seconds. Returns what to give up, if anything. */
  judge(
    awaited: readonly string[],
    inUse: WholePlan | undefined,
    next: WholePlan | undefined,
    down: readonly string[],
  ): Choice | undefined {
    const nowMs = performance.now();
    this.#awaitedSinceMs = new Map(awaited.map((name) => [name, this.#awaitedSinceMs.get(name) ?? nowMs]));
    const isOverdue = [...this.#awaitedSinceMs.values()].every((sinceMs) => nowMs - sinceMs >= this.#patienceMs);
    if (awaited.length === 0 || !isOverdue || !inUse || !next) {
      this.#last = undefined;
      return undefined;
    }
    const inputs = [inUse, next, JSON.stringify([awaited, down])];
    if (!this.#last?.inputs.every((each, at) => each === inputs[at]))
      this.#last = { inputs, choice: choiceAbout(awaited, inUse, next, down) };
    const { choice } = this.#last;
    return choice.givingUpLosesMbps < (1 - ROUNDING) * choice.waitingLosesMbps ? choice : undefined;
  }
}
