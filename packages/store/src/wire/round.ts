import type { Tunnel } from "@sentinel/proto";
import { Round } from "@sentinel/proto/records";
import { readRecord, toRecord } from "../record.ts";
import { readTunnels, writeFlow, type NamedFlows } from "./flows.ts";
import { CHANGED_FLOW, ROUND } from "./tags.ts";
import { WireWriter } from "./writer.ts";

export interface StoredRound extends Omit<Round, "changedFlows"> {
  /** All tunnels of the flows that have gained any, by position. */
  readonly changed: ReadonlyMap<number, readonly Tunnel[]>;
}

/** The record of a `Round`. */
export function roundRecordOf(baseline: NamedFlows, { changed, ...rest }: StoredRound): Buffer {
  const writer = new WireWriter();
  for (const flow of Int32Array.from(changed.keys()).sort()) {
    const entry = writer.open(ROUND.changedFlows);
    writer.uint32(CHANGED_FLOW.key, flow);
    writeFlow(writer, CHANGED_FLOW.value, baseline, flow, changed.get(flow));
    writer.close(entry);
  }
  const tail = toRecord(Round, { ...rest, changedFlows: {} });
  writer.raw(tail.subarray(1));
  return writer.takeRecord(tail[0]);
}

export const roundIn = (record: Uint8Array): StoredRound =>
  readRecord(record, (reader) => {
    const changed = new Map<number, Tunnel[]>();
    while (reader.isAt(ROUND.changedFlows)) {
      const afterEntry = reader.open(ROUND.changedFlows);
      changed.set(reader.uint32(CHANGED_FLOW.key), readTunnels(reader, CHANGED_FLOW.value));
      reader.close(afterEntry);
    }
    const { extraTunnels, takesSpares, backups } = Round.decode(reader.fields());
    return { changed, extraTunnels, takesSpares, backups };
  });
