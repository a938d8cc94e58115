import { SentinelError, type Network } from "@sentinel/proto";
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

/** The circuits that go down with the named circuits and switches. A name that is both means the circuit. */
export function circuitsNamed(network: Network, names: readonly string[]): string[] {
  const { links, switches } = network;
  const findCircuit = circuitFinder(network);
  const circuits = names.flatMap((name) => {
    const circuit = findCircuit(name);
    if (circuit !== undefined) return [circuit];
    if (switches.some((known) => known.name === name))
      return links.filter(({ from, to }) => from === name || to === name).map((link) => link.circuit);
    const known = [
      ...links.flatMap((link) => [link.circuit, `${link.from}--${link.to}`]),
      ...switches.map((each) => each.name),
    ];
    throw new SentinelError(
      "not-found",
      `no circuit or switch is named ${JSON.stringify(name)}${didYouMean(name, known)}`,
    );
  });
  return [...new Set(circuits)];
}
