import type { WholePlan } from "@sentinel/proto";
import { TABLE } from "./compile/tables.ts";
import type { SwitchRules } from "./rule-set.ts";

export interface RuleCounts {
  /** Entries that match on a label. */
  readonly labelEntries: number;
  /** The paper's count for a network without backups: one for each hop of each weighted tunnel. */
  readonly unprotectedLabelEntries: number;
  /** Pointers, and the weights of the baseline and of every case. */
  readonly ingressEntries: number;
  /** Those, and the entries that admit and deliver packets. */
  readonly entries: number;
  readonly groups: number;
}

/** Over the given switches. A hop counts at the switch where it ends. */
export function countRules({ network, flows }: WholePlan, switches: readonly SwitchRules[]): RuleCounts {
  const names = new Set(switches.map((rules) => rules.switch.name));
  const entries = switches.flatMap((rules) => [...rules.entries, rules.pointer]);
  const hops = flows.flatMap(({ tunnels }) => tunnels.flatMap(({ links, weight }) => (weight > 0 ? links : [])));
  return {
    labelEntries: entries.filter(({ table }) => table === TABLE.labels).length,
    unprotectedLabelEntries: hops.filter((link) => names.has(network.links[link].to)).length,
    ingressEntries: entries.filter(({ table }) => table >= TABLE.pointer).length,
    entries: entries.length,
    groups: switches.reduce((sum, { groups }) => sum + groups.length, 0),
  };
}
