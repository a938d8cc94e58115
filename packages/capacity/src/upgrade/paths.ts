// Which candidates must be bought so that demands have a path. Capacity is not their concern.
import { linksOfCircuits, Reachability, risksOf } from "@sentinel/model";
import type { Demand } from "@sentinel/proto";
import { bridgesOf } from "@sentinel/te";
import type { Catalogue, Purchase } from "./catalogue.ts";

/** Sets of candidates, of each of which one must be bought, and of which a purchase has none. */
export type PathNeeds = (purchase: Purchase) => number[][];

/**
 * For the network with nothing failed, and with each circuit or risk down that `counts`. A demand that all candidates
 * together would leave with no path asks for none.
 */
export function pathNeedsOf(
  catalogue: Catalogue,
  demands: readonly Pick<Demand, "ingress" | "egress">[],
  counts: (failure: string) => boolean,
): PathNeeds {
  const { network, offers } = catalogue;
  const reachability = new Reachability(network);
  const endsOf = (from: string, to: string): number[] => [reachability.positionOf(from), reachability.positionOf(to)];
  const pairs = demands.map(({ ingress, egress }) => endsOf(ingress, egress));
  const linkEnds = network.links.map(({ from, to }) => endsOf(from, to));
  const risks = risksOf(network);

  return (purchase) => {
    const open = [...offers.keys()].filter((offer) => !purchase.isPresent[offer]);
    if (open.length === 0) return [];
    const absent = linksOfCircuits(network, catalogue.absentFrom(purchase));
    const bridges = new Set(bridgesOf(catalogue.networkAfter(purchase)));
    const failures = [...offers.filter(({ name }) => bridges.has(name)), ...risks].filter(({ name }) => counts(name));

    const needs = new Map<string, number[]>();
    for (const dead of [[], ...failures.map(({ links }) => links)]) {
      const [hasPath, couldHavePath] = [reachability.without([...dead, ...absent]), reachability.without(dead)];
      const [senders, receivers] = [new Set<number>(), new Set<number>()];
      for (const [from, to] of pairs) {
        if (hasPath(from, to) || !couldHavePath(from, to)) continue;
        senders.add(from);
        receivers.add(to);
      }
      const needOneThat = (helps: (tail: number, head: number) => boolean): void => {
        const some = open.filter((offer) =>
          offers[offer].links.some((link) => !dead.includes(link) && helps(linkEnds[link][0], linkEnds[link][1])),
        );
        needs.set(some.join(), some);
      };
      // Any new path must leave what the sender reaches now, and enter what reaches the receiver.
      for (const from of senders) needOneThat((tail, head) => hasPath(from, tail) && !hasPath(from, head));
      for (const to of receivers) needOneThat((tail, head) => hasPath(head, to) && !hasPath(tail, to));
    }
    return [...needs.values()];
  };
}
