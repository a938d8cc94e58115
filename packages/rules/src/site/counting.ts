// The entries that count each flow at its ingress. They belong to no bank and come before the pointer, so their counters
// run on through every plan, flip and agent. The tables before the pointer are all taken, so they share that of the
// labels, where no other entry matches a packet without one. They change nothing about where a packet goes.
import { CONTROLLER, ETH_TYPE, type FlowEntry, type Match } from "@sentinel/openflow";
import { PRIORITY, TABLE } from "../compile/tables.ts";
import { prefixMatch } from "../compile/destinations.ts";
import { AGENT_COOKIES } from "../ownership.ts";
import type { WiredSwitch, Wiring } from "../wiring.ts";
import { edgeEntries } from "./edges.ts";

const cookie = AGENT_COOKIES.counting.value;
/** Bank 1 adds 1 to the priority of an edge's entries. */
const ABOVE_BOTH_BANKS = 2;

/** Copies of the entries that admit a site's traffic, which send it through the counters. Add them only after those. */
export const countingGates = (at: WiredSwitch): FlowEntry[] =>
  edgeEntries(at)
    .filter(({ gotoTable, match }) => gotoTable === TABLE.pointer && match.inPort !== CONTROLLER)
    .map((entry) => ({ ...entry, cookie, priority: entry.priority + ABOVE_BOTH_BANKS, gotoTable: TABLE.labels }));

export const isCountingGate = ({ table }: FlowEntry): boolean => table === TABLE.admit;

/**
 * The same on every switch that has edges. Each entry comes with the name of the egress whose traffic it counts, but for
 * the two that let all other traffic pass.
 */
export function flowCounters({ switches }: Wiring): Map<FlowEntry, string | undefined> {
  const counter = (priority: number, match: Match): FlowEntry => ({
    ...{ table: TABLE.labels, priority, cookie, match: { ...match, vlanId: "none" } },
    ...{ actions: [], gotoTable: TABLE.pointer },
  });
  const counters = new Map<FlowEntry, string | undefined>();
  for (const ethType of [ETH_TYPE.ipv4, ETH_TYPE.ipv6])
    counters.set(counter(PRIORITY.otherwise, { ethType }), undefined);
  for (const { name, edges } of switches)
    for (const { prefix } of edges) counters.set(counter(PRIORITY.normal + prefix.length, prefixMatch(prefix)), name);
  return counters;
}
