import type { Network } from "@sentinel/proto";

/** A link and its reverse, which fail together. */
export interface Circuit {
  readonly name: string;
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
