// The bulk of a plan's JSON, one item a line so that plans can be searched and compared with line tools. A packed plan
// is made into objects only a few at a time, which then die young and cost next to no memory.
import { unpackBackups, unpackFlows, type FlowTable, type PackedBackups, type Task } from "@sentinel/model";
import type { Network } from "@sentinel/proto";

/** Enough to make few system calls and messages, few enough to keep the text of a large plan out of memory. */
export const FLOWS_PER_ITEM = 1024;

const encoder = new TextEncoder();

/** `first` is the position of the first of these items in their list. */
export function linesOf(items: readonly object[], first: number): Uint8Array {
  let text = "";
  for (let at = 0; at < items.length; at++) text += (first + at === 0 ? "\n" : ",\n") + JSON.stringify(items[at]);
  return encoder.encode(text);
}

/** An item is FLOWS_PER_ITEM flows, counted from `first`. */
export const WRITE_FLOWS: Task<Pick<Network, "switches"> & { flows: FlowTable; first: number }, Uint8Array> = {
  name: "write flows",
  prepare:
    ({ switches, flows, first }) =>
    (item) => {
      const start = first + item * FLOWS_PER_ITEM;
      return linesOf(
        unpackFlows({ switches }, flows, start, Math.min(start + FLOWS_PER_ITEM, flows.flowRate.length)),
        start,
      );
    },
};

/** An item is the list of backups of one case. */
export const WRITE_BACKUPS: Task<readonly PackedBackups[], string> = {
  name: "write backups",
  prepare: (cases) => (item) => JSON.stringify(unpackBackups(cases[item])),
};
