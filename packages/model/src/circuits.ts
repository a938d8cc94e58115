import type { Network } from "@sentinel/proto";

/** What is down in a failure case: one circuit, or a risk. The case of a plan is one too. */
export interface Down {
  readonly name: string;
  /** Positions among the network's links, in rising order. */
  readonly links: readonly number[];
}

/** A link and its reverse, which fail together. */
export interface Circuit extends Down {
  readonly links: number[];
}

/** The circuits of a network, in the order in which its links first name them. */
export function circuitsOf(network: Network): Circuit[] {
  const byName = new Map<string, Circuit>();
  network.links.forEach(({ circuit: name }, link) => {
    const circuit = byName.get(name);
    if (circuit) circuit.links.push(link);
    else byName.set(name, { name, links: [link] });
  });
  return [...byName.values()];
}

/** The names of the circuits that these links belong to, each once. */
export const circuitNamesOf = (network: Network, { links }: Pick<Down, "links">): string[] => [
  ...new Set(links.map((link) => network.links[link].circuit)),
];

/** Both directions of the named circuits, in rising order. */
export function linksOfCircuits({ links }: Network, circuits: Iterable<string>): number[] {
  const named = new Set(circuits);
  return [...links.keys()].filter((link) => named.has(links[link].circuit));
}
