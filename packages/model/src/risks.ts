import type { Network, Risk } from "@sentinel/proto";
import { circuitsOf, type Down } from "./circuits.ts";

/** A risk, with every link that it takes down. */
export interface DownRisk extends Down {
  /** The switches that it names. */
  readonly switches: readonly string[];
}

/** The declared risks, then every switch if the network protects switches. A risk that takes no circuit is left out. */
export function risksOf(network: Network): DownRisk[] {
  if (!network.protection) return [];
  const linksOf = new Map(circuitsOf(network).map(({ name, links }) => [name, links]));
  const linksAt = new Map(network.switches.map(({ name }): [string, number[]] => [name, []]));
  network.links.forEach(({ from, to }, link) => {
    for (const end of [from, to]) linksAt.get(end)?.push(link);
  });

  const { risks: declared, switches: coversSwitches } = network.protection;
  const taken = new Set([...linksOf.keys(), ...declared.map(({ name }) => name)]);
  const riskOfSwitch = (name: string): Risk => {
    // A case is known by its name alone, and a circuit may be named like a switch.
    let free = name;
    while (taken.has(free) || (free !== name && linksAt.has(free))) free = `switch ${free}`;
    taken.add(free);
    return { name: free, circuits: [], switches: [name] };
  };
  return [...declared, ...(coversSwitches ? [...linksAt.keys()].map(riskOfSwitch) : [])]
    .map(({ name, circuits, switches }) => {
      const links = [...circuits.map((each) => linksOf.get(each)), ...switches.map((each) => linksAt.get(each))];
      return { name, switches, links: [...new Set(links.flatMap((each) => each ?? []))].sort((a, b) => a - b) };
    })
    .filter(({ links }) => links.length > 0);
}

/** The network with the failure of every switch planned for, or not. Its declared risks stay. */
export function protectingSwitches({ protection, ...network }: Network, switches: boolean): Network {
  const risks = protection?.risks ?? [];
  return switches || risks.length > 0 ? { ...network, protection: { risks, switches } } : network;
}
