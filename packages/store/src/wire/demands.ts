import { PinnedTunnel, type Demand } from "@sentinel/proto";
import { hasColumns, readRecord } from "../record.ts";
import { matrixIn, matrixOf, matrixRecordOf } from "./demand-columns.ts";
import type { WireReader } from "./reader.ts";
import { DEMAND, DEMAND_LIST } from "./tags.ts";
import { WireWriter } from "./writer.ts";

const USUAL_DEMAND_BYTES = 64;

/** From `compactFlows` demands on it has columns, which earlier releases cannot read, unless one has pins or is fixed. */
export function demandsRecordOf(demands: readonly Demand[], compactFlows = Infinity): Buffer {
  const fitsColumns =
    demands.length >= compactFlows && demands.every((each) => !each.fixed && !each.pinnedTunnels.length);
  return fitsColumns ? matrixRecordOf(matrixOf(demands)) : listRecordOf(demands);
}

function listRecordOf(demands: readonly Demand[]): Buffer {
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

export function demandsIn(record: Uint8Array): Demand[] {
  if (!hasColumns(record)) return listIn(record);
  const { switches, ingress, egress, rateMbps } = matrixIn(record);
  return Array.from(rateMbps, (rate, at) => ({
    ingress: switches[ingress[at]],
    egress: switches[egress[at]],
    rateMbps: rate,
    pinnedTunnels: [],
  }));
}

const listIn = (record: Uint8Array): Demand[] =>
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

const isOnlyRate = ({ pinnedTunnels, fixed }: Demand): boolean => pinnedTunnels.length === 0 && fixed === undefined;

/**
 * A copy of the record with other rates, if that is all that `updates` change: they are its pairs in its order, with no
 * pins and no word on `fixed`. Otherwise undefined.
 */
export const withRates = (record: Uint8Array, updates: readonly Demand[]): Buffer | undefined =>
  hasColumns(record) ? matrixWithRates(record, updates) : listWithRates(record, updates);

function matrixWithRates(record: Uint8Array, updates: readonly Demand[]): Buffer | undefined {
  const matrix = matrixIn(record);
  const { switches, ingress, egress, rateMbps } = matrix;
  if (updates.length !== rateMbps.length) return undefined;
  for (let at = 0; at < updates.length; at++) {
    const update = updates[at];
    if (update.ingress !== switches[ingress[at]] || update.egress !== switches[egress[at]] || !isOnlyRate(update))
      return undefined;
    rateMbps[at] = update.rateMbps;
  }
  return matrixRecordOf(matrix);
}

/** Also undefined if a rate becomes or ceases to be 0, which has no field. */
function listWithRates(record: Uint8Array, updates: readonly Demand[]): Buffer | undefined {
  const copy = Buffer.from(record);
  const takes = (reader: WireReader, update: Demand): boolean => {
    if (!isOnlyRate(update) || !reader.isAt(DEMAND_LIST.demands)) return false;
    const outer = reader.open(DEMAND_LIST.demands);
    const isTaken =
      reader.name(DEMAND.ingress) === update.ingress &&
      reader.name(DEMAND.egress) === update.egress &&
      reader.overwriteDouble(DEMAND.rateMbps, update.rateMbps);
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
