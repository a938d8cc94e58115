// The whole pipeline of one switch, as data: its tables in their order, what each may match, and where each may lead.
// All but the pointer and the agent's own entries belongs to a bank. The two banks share tables, and differ in labels,
// metadata or priority.
import type { FlowEntry, Masked, Match } from "@sentinel/openflow";
import type { Bank } from "../ownership.ts";
import type { WiredSwitch } from "../wiring.ts";

export type TableName = "admit" | "labels" | "deliver" | "pointer" | "cases" | "baseline" | "neighbours";

interface Table {
  readonly matches: readonly (keyof Match)[];
  readonly leadsTo: readonly TableName[];
}

export const TABLES: Readonly<Record<TableName, Table>> = {
  /** Labelled packets from circuits, and plain IP from edges. What is for a gateway goes to the agent. */
  admit: { matches: ["inPort", "ethType", "vlanId", "ipDst", "fields"], leadsTo: ["labels", "pointer", "neighbours"] },
  /**
   * Swaps the label and takes a fast-failover group, or pops the label of a packet that has arrived. Where demands are
   * measured, it also counts plain IP from edges by prefix.
   */
  labels: { matches: ["ethType", "vlanId", "mplsLabel", "ipDst"], leadsTo: ["deliver", "pointer"] },
  /** By prefix, to an edge. */
  deliver: { matches: ["metadata", "ethType", "ipDst"], leadsTo: ["neighbours"] },
  /** One entry, which writes the bank and the case to metadata. */
  pointer: { matches: [], leadsTo: ["cases", "baseline"] },
  /** Many tables. By case and prefix, the flows whose weights the case changes. */
  cases: { matches: ["metadata", "ethType", "ipDst"], leadsTo: ["baseline"] },
  /** By prefix, the baseline's weights: a select group, then a fast-failover group. */
  baseline: { matches: ["metadata", "ethType", "ipDst"], leadsTo: ["neighbours"] },
  /** Only on a switch with a gateway. Addresses a packet to its host or router, or else sends it to the agent. */
  neighbours: { matches: ["metadata", "ethType", "ipDst", "fields"], leadsTo: [] },
};

/** The tables that have the same number on every switch. */
export const TABLE = { admit: 0, labels: 1, deliver: 2, pointer: 3, firstCase: 4 } as const;
const MOST_TABLES = 254;

export const hasGateway = ({ edges }: WiredSwitch): boolean => edges.some(({ gateway }) => gateway !== undefined);

export const fewestTablesAt = (at: WiredSwitch): number => TABLE.firstCase + (hasGateway(at) ? 3 : 2);

/** The numbers of the tables that come after the cases. */
export function lastTablesAt(at: WiredSwitch): { baseline: number; neighbours: number } {
  const last = Math.min(at.limits.tables ?? Infinity, MOST_TABLES) - 1;
  return { baseline: hasGateway(at) ? last - 1 : last, neighbours: last };
}

/** An entry for a prefix has `normal` plus its length, so that the longest wins. Where banks overlap, bank 1 adds 1. */
export const PRIORITY = {
  otherwise: 1,
  normal: 100,
  routed: 110,
  expiring: 120,
  toGateway: 130,
  // The table of neighbours may be the baseline's table of the other bank, so these lie above every prefix.
  unknownNeighbour: 300,
  neighbour: 310,
  discovery: 320,
  strayProbe: 330,
  probe: 340,
} as const;

// Metadata holds the case in its low 32 bits, then the bank, then the packet's priority.
const BANK_BIT = 1n << 32n;
export const PRIORITY_IN_METADATA = { field: "metadata", offset: 33 } as const;

export const bankTag = (bank: Bank): Masked => ({ value: BigInt(bank) * BANK_BIT, mask: BANK_BIT });
/** Case 0 is the baseline. */
export const caseTag = (bank: Bank, ordinal: number): Masked => ({
  value: bankTag(bank).value + BigInt(ordinal),
  mask: 2n * BANK_BIT - 1n,
});

/** For someone who has a bank's entries but not its plan. The baseline's table is the last with a default entry. */
export const baselineTableIn = (entries: readonly FlowEntry[]): number =>
  entries.reduce((last, { table, priority }) => (priority === PRIORITY.otherwise ? Math.max(last, table) : last), 0);
