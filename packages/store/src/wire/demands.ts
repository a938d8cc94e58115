import { PinnedTunnel, type Demand } from "@sentinel/proto";
import { hasColumns, readRecord } from "../record.ts";
import { demandsFromMatrix, matrixIn, matrixOf, matrixRecordOf, type Matrix } from "./demand-columns.ts";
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

export const demandsIn = (record: Uint8Array): Demand[] =>
  hasColumns(record) ? demandsFromMatrix(matrixIn(record)) : listIn(record);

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

/** A copy of the record with other rates, if the pieces together have its pairs in its order. Otherwise undefined. */
export const withRates = (record: Uint8Array, pieces: readonly Matrix[]): Buffer | undefined =>
  hasColumns(record) ? matrixWithRates(record, pieces) : listWithRates(record, pieces);

function matrixWithRates(record: Uint8Array, pieces: readonly Matrix[]): Buffer | undefined {
  const matrix = matrixIn(record);
  const positions = new Map(matrix.switches.map((name, position) => [name, position]));
  let first = 0;
  for (const { switches, ingress, egress, rateMbps } of pieces) {
    const positionOf = Int32Array.from(switches, (name) => positions.get(name) ?? -1);
    if (!areSame(ingress, positionOf, matrix.ingress, first) || !areSame(egress, positionOf, matrix.egress, first))
      return undefined;
    matrix.rateMbps.set(rateMbps, first);
    first += rateMbps.length;
  }
  return first === matrix.rateMbps.length ? matrixRecordOf(matrix) : undefined;
}

/** Whether `ends`, under their other positions, are those of `stored` from `first` on. */
function areSame(ends: Int32Array, positionOf: Int32Array, stored: Int32Array, first: number): boolean {
  for (let at = 0; at < ends.length; at++) if (positionOf[ends[at]] !== stored[first + at]) return false;
  return true;
}

/** Also undefined if a rate becomes or ceases to be 0, which has no field. */
function listWithRates(record: Uint8Array, pieces: readonly Matrix[]): Buffer | undefined {
  const copy = Buffer.from(record);
  const takes = (reader: WireReader, { switches, ingress, egress, rateMbps }: Matrix, at: number): boolean => {
    if (!reader.isAt(DEMAND_LIST.demands)) return false;
    const outer = reader.open(DEMAND_LIST.demands);
    const isTaken =
      reader.name(DEMAND.ingress) === switches[ingress[at]] &&
      reader.name(DEMAND.egress) === switches[egress[at]] &&
      reader.overwriteDouble(DEMAND.rateMbps, rateMbps[at]);
    reader.skipRest();
    reader.close(outer);
    return isTaken;
  };
  return readRecord(copy, (reader) => {
    const areTaken =
      pieces.every((piece) => piece.rateMbps.every((_, at) => takes(reader, piece, at))) && reader.bytesLeft === 0;
    reader.skipRest();
    return areTaken ? copy : undefined;
  });
}
