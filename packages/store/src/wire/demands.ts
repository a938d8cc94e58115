import { PinnedTunnel, type Demand } from "@sentinel/proto";
import { readRecord } from "../record.ts";
import type { WireReader } from "./reader.ts";
import { DEMAND, DEMAND_LIST } from "./tags.ts";
import { WireWriter } from "./writer.ts";

const USUAL_DEMAND_BYTES = 64;

/** The record of a `DemandList`. */
export function demandsRecordOf(demands: readonly Demand[]): Buffer {
  const writer = new WireWriter(USUAL_DEMAND_BYTES * demands.length);
  for (const { ingress, egress, rateMbps, pinnedTunnels, fixed } of demands) {
    const demand = writer.open(DEMAND_LIST.demands);
    writer.name(DEMAND.ingress, ingress);
    writer.name(DEMAND.egress, egress);
    writer.double(DEMAND.rateMbps, rateMbps);
    for (const pinned of pinnedTunnels) {
      const tunnel = writer.open(DEMAND.pinnedTunnels);
      writer.raw(PinnedTunnel.encode(pinned).finish());
      writer.close(tunnel);
    }
    writer.uint32(DEMAND.fixed, fixed ? 1 : 0);
    writer.close(demand);
  }
  return writer.takeRecord(demands.some(({ fixed }) => fixed) ? 2 : 1);
}

export const demandsIn = (record: Uint8Array): Demand[] =>
  readRecord(record, (reader) => {
    const demands: Demand[] = [];
    while (reader.isAt(DEMAND_LIST.demands)) {
      const outer = reader.open(DEMAND_LIST.demands);
      const demand: Demand = {
        ingress: reader.name(DEMAND.ingress),
        egress: reader.name(DEMAND.egress),
        rateMbps: reader.double(DEMAND.rateMbps),
        pinnedTunnels: [],
      };
      while (reader.isAt(DEMAND.pinnedTunnels))
        demand.pinnedTunnels.push(PinnedTunnel.decode(reader.message(DEMAND.pinnedTunnels)));
      if (reader.uint32(DEMAND.fixed) === 1) demand.fixed = true;
      reader.close(outer);
      demands.push(demand);
    }
    return demands;
  });

/**
 * A copy of the record with other rates, if that is all that `updates` change: they are its pairs in its order, with no
 * pins and no word on `fixed`. Otherwise undefined, and also if a rate becomes or ceases to be 0, which has no field.
 */
export function withRates(record: Uint8Array, updates: readonly Demand[]): Buffer | undefined {
  const copy = Buffer.from(record);
  const takes = (reader: WireReader, { ingress, egress, rateMbps, pinnedTunnels, fixed }: Demand): boolean => {
    if (pinnedTunnels.length > 0 || fixed !== undefined || !reader.isAt(DEMAND_LIST.demands)) return false;
    const outer = reader.open(DEMAND_LIST.demands);
    const isTaken =
      reader.name(DEMAND.ingress) === ingress &&
      reader.name(DEMAND.egress) === egress &&
      reader.overwriteDouble(DEMAND.rateMbps, rateMbps);
    reader.skipRest();
    reader.close(outer);
    return isTaken;
  };
  return readRecord(copy, (reader) => {
    const areTaken = updates.every((update) => takes(reader, update)) && reader.bytesLeft === 0;
    reader.skipRest();
    return areTaken ? copy : undefined;
  });
}
