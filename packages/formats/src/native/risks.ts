import { circuitFinder, didYouMean, quoted } from "@sentinel/model";
import type { Network, Risk } from "@sentinel/proto";
import { unavailabilityOf } from "../reliability.ts";
import type { NativeDocument } from "./document.ts";

/** The `risks` of a native file, with each circuit under its own name. */
export function declaredRisks(document: NativeDocument, network: Network): Risk[] {
  const { risks = [] } = document.content;
  if (risks.length === 0) return [];
  const switches = new Set(network.switches.map(({ name }) => name));
  const circuits = new Set(network.links.map(({ circuit }) => circuit));
  const members = {
    circuits: { noun: "circuit", find: circuitFinder(network) },
    switches: { noun: "switch", find: (typed: string) => (switches.has(typed) ? typed : undefined) },
  };
  const spellings = (list: keyof typeof members): Iterable<string> =>
    list === "switches" ? switches : [...circuits, ...network.links.map(({ from, to }) => `${from}--${to}`)];

  const positions = new Map<string, number>();
  return risks.map((entry, position) => {
    const { name } = entry;
    const path = ["risks", position];
    const unavailability = unavailabilityOf(entry, (cause) => document.fault(path, cause));
    const earlier = positions.get(name);
    if (earlier !== undefined)
      throw document.fault(path, `risk ${quoted(name)} is already used on line ${document.lineOf(["risks", earlier])}`);
    positions.set(name, position);
    if (circuits.has(name) || switches.has(name))
      throw document.fault(
        [...path, "name"],
        `${quoted(name)} is already the name of a ${circuits.has(name) ? "circuit" : "switch"}; give the risk another`,
      );

    const resolved = (list: keyof typeof members): string[] => {
      const { noun, find } = members[list];
      const names = (entry[list] ?? []).map((typed, ordinal) => {
        const found = find(typed);
        if (found !== undefined) return found;
        const other = list === "circuits" ? "switches" : "circuits";
        const hint = members[other].find(typed) ? `; it belongs under "${other}"` : didYouMean(typed, spellings(list));
        throw document.fault([...path, list, ordinal], `unknown ${noun} ${quoted(typed)}${hint}`);
      });
      return [...new Set(names)];
    };
    const risk = { name, circuits: resolved("circuits"), switches: resolved("switches") };
    if (risk.circuits.length + risk.switches.length === 0)
      throw document.fault(path, 'a risk needs "circuits" or "switches"');
    return unavailability === undefined ? risk : { ...risk, unavailability };
  });
}
