import type { Network } from "@sentinel/proto";

/** Returns a function that gives the fewest hops between two switches without the `dead` links, if a path exists. */
export function hopCounter(
  network: Network,
  dead: readonly number[] = [],
): (from: string, to: string) => number | undefined {
  const neighbours = new Map(network.switches.map(({ name }): [string, string[]] => [name, []]));
  network.links.forEach(({ from, to }, link) => {
    if (!dead.includes(link)) neighbours.get(from)?.push(to);
  });
  const searched = new Map<string, Map<string, number>>();
  return (from, to) => {
    let hops = searched.get(from);
    if (!hops) {
      searched.set(from, (hops = new Map([[from, 0]])));
      for (const [at, count] of hops)
        for (const next of neighbours.get(at) ?? []) if (!hops.has(next)) hops.set(next, count + 1);
    }
    return hops.get(to);
  };
}
