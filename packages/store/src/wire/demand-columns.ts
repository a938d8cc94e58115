// The record of a `DemandColumns` message.
import type { Demand } from "@sentinel/proto";
import { DemandColumns } from "@sentinel/proto/records";
import { COLUMNS_VERSION, readRecord } from "../record.ts";
import { fromSteps, stepsOf } from "./steps.ts";
import { DEMAND_COLUMNS } from "./tags.ts";
import { WireWriter } from "./writer.ts";

/** Two steps and a rate. */
const MOST_DEMAND_BYTES = 18;

/** The ends of a demand are positions in `switches`. */
export interface Matrix {
  readonly switches: readonly string[];
  readonly ingress: Int32Array;
  readonly egress: Int32Array;
  readonly rateMbps: Float64Array;
}

export function matrixOf(demands: readonly Demand[]): Matrix {
  const positions = new Map<string, number>();
  const positionOf = (name: string): number => positions.get(name) ?? positions.set(name, positions.size).size - 1;
  const [ingress, egress] = [new Int32Array(demands.length), new Int32Array(demands.length)];
  const rateMbps = new Float64Array(demands.length);
  for (let at = 0; at < demands.length; at++) {
    ingress[at] = positionOf(demands[at].ingress);
    egress[at] = positionOf(demands[at].egress);
    rateMbps[at] = demands[at].rateMbps;
  }
  return { switches: [...positions.keys()], ingress, egress, rateMbps };
}

export const demandsFromMatrix = ({ switches, ingress, egress, rateMbps }: Matrix): Demand[] =>
  Array.from(rateMbps, (rate, at) => ({
    ingress: switches[ingress[at]],
    egress: switches[egress[at]],
    rateMbps: rate,
    pinnedTunnels: [],
  }));

export function matrixRecordOf({ switches, ingress, egress, rateMbps }: Matrix): Buffer {
  const head = DemandColumns.encode(DemandColumns.create({ switches: [...switches] })).finish();
  const writer = new WireWriter(1024 + head.length + MOST_DEMAND_BYTES * rateMbps.length);
  writer.raw(head);
  writer.uint32s(DEMAND_COLUMNS.ingressSteps, stepsOf(ingress));
  writer.uint32s(DEMAND_COLUMNS.egressSteps, stepsOf(egress));
  writer.doubles(DEMAND_COLUMNS.ratesMbps, rateMbps);
  return writer.takeRecord(COLUMNS_VERSION);
}

function checkEnds(ends: Int32Array, demandCount: number, switchCount: number): void {
  if (ends.length !== demandCount) throw new RangeError("the columns differ in length");
  for (let at = 0; at < ends.length; at++)
    if (ends[at] < 0 || ends[at] >= switchCount) throw new RangeError("a demand names no switch");
}

export const matrixIn = (record: Uint8Array): Matrix =>
  readRecord(
    record,
    (reader) => {
      const { switches } = DemandColumns.decode(reader.fields(DEMAND_COLUMNS.ingressSteps));
      const ingress = fromSteps(reader.intColumn(DEMAND_COLUMNS.ingressSteps));
      const egress = fromSteps(reader.intColumn(DEMAND_COLUMNS.egressSteps));
      const rateMbps = reader.doubleColumn(DEMAND_COLUMNS.ratesMbps);
      for (const ends of [ingress, egress]) checkEnds(ends, rateMbps.length, switches.length);
      return { switches, ingress, egress, rateMbps };
    },
    COLUMNS_VERSION,
  );
