import { SentinelError, type Network } from "@sentinel/proto";
import { circuitNamesOf, circuitsOf, type Circuit } from "./circuits.ts";
import { risksOf, type DownRisk } from "./risks.ts";
import { didYouMean } from "./suggest.ts";

/**
 * Returns a function from what a user typed to the name of a circuit. Besides its own name, a circuit answers to
 * `a--b` and `b--a`, with `#2` and so on for the later ones between the same switches.
 */
export function circuitFinder(network: Network): (typed: string) => string | undefined {
  const byName = new Map(network.links.map(({ circuit }) => [circuit, circuit]));
  const seenBetween = new Map<string, number>();
  const visited = new Set<string>();
  for (const { from, to, circuit } of network.links) {
    if (visited.has(circuit)) continue;
    visited.add(circuit);
    const pair = JSON.stringify([from, to].sort());
    const ordinal = (seenBetween.get(pair) ?? 0) + 1;
    seenBetween.set(pair, ordinal);

    const ends = [`${from}--${to}`, `${to}--${from}`];
    const isNamedByEnds = ends.includes(circuit.replace(/#\d+$/, ""));
    const suffix = isNamedByEnds ? circuit.slice(ends[0].length) : ordinal > 1 ? `#${ordinal}` : "";
    for (const alias of ends) if (!byName.has(alias + suffix)) byName.set(alias + suffix, circuit);
  }
  return (typed) => byName.get(typed);
}

/** What goes down with some circuits, switches and risks. A name that is both a circuit and a switch means the circuit. */
export function downByNames(network: Network, names: readonly string[]): { circuits: string[]; switches: string[] } {
  const { links } = network;
  const findCircuit = circuitFinder(network);
  const risks = risksOf(network);
  const circuitsAt = (name: string): string[] =>
    links.filter(({ from, to }) => from === name || to === name).map((link) => link.circuit);

  const found = names.map((name): { circuits: string[]; switches: readonly string[] } => {
    const circuit = findCircuit(name);
    const risk = risks.find((each) => each.name === name);
    const isSwitch = network.switches.some((known) => known.name === name);
    // A declared name comes before the other name that a circuit has from its ends.
    if (risk && !isSwitch) return { circuits: circuitNamesOf(network, risk), switches: risk.switches };
    if (circuit !== undefined) return { circuits: [circuit], switches: [] };
    if (isSwitch) return { circuits: circuitsAt(name), switches: [name] };
    const known = [
      ...links.flatMap((link) => [link.circuit, `${link.from}--${link.to}`]),
      ...[...network.switches, ...risks].map((each) => each.name),
    ];
    const kinds = network.protection?.risks.length ? "circuit, switch or risk" : "circuit or switch";
    throw new SentinelError("not-found", `no ${kinds} is named ${JSON.stringify(name)}${didYouMean(name, known)}`);
  });
  return {
    circuits: [...new Set(found.flatMap(({ circuits }) => circuits))],
    switches: [...new Set(found.flatMap(({ switches }) => switches))],
  };
}

/** The circuits that go down with the named circuits, switches and risks. */
export const circuitsNamed = (network: Network, names: readonly string[]): string[] =>
  downByNames(network, names).circuits;

/** The planned failures that these names mean, each alone. A switch that is not protected stands for each of its circuits. */
export function casesNamed(network: Network, names: readonly string[]): (Circuit | DownRisk)[] {
  const risks = risksOf(network).filter(({ name }) => names.includes(name));
  const others = names.filter((name) => !risks.some((risk) => risk.name === name));
  const circuits = new Set(circuitsNamed(network, others));
  return [...circuitsOf(network).filter(({ name }) => circuits.has(name)), ...risks];
}
