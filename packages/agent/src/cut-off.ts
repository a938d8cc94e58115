import type { WiredLink } from "@sentinel/rules";
import type { Generation } from "./generation.ts";

/**
 * Of some absent switches, those that no packet can reach from any other switch of the plan. They may be a whole group:
 * nobody sees the circuits inside it, but all of its circuits to the rest are down. Switches go by datapath id.
 */
export function cutOffAmong(
  generation: Generation,
  absent: readonly string[],
  isDown: (link: WiredLink) => boolean | undefined,
): Set<string> {
  const cutOff = new Set(absent);
  const neighboursOf = (datapathId: string): string[] =>
    [...generation.circuitsAt(datapathId).values()]
      .filter((link) => !isDown(link))
      .map(({ from, to }) => (from.switch.datapathId === datapathId ? to : from).switch.datapathId);
  // With nobody left to tell, nothing is known of any circuit.
  const isBlind = cutOff.size === generation.rules.wiring.switches.length;
  const reached = new Set(absent.filter((each) => neighboursOf(each).some((next) => isBlind || !cutOff.has(next))));
  for (const each of reached) for (const next of neighboursOf(each)) if (cutOff.has(next)) reached.add(next);
  for (const each of reached) cutOff.delete(each);
  return cutOff;
}
