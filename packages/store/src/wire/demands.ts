import { PinnedTunnel, type Demand } from "@sentinel/proto";
import { readRecord } from "../record.ts";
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
