import { switchFinder } from "@sentinel/model";
import { PinnedTunnel, type Network } from "@sentinel/proto";
import { hasColumns, readRecord } from "../record.ts";
import { matrixIn, type Matrix } from "./demand-columns.ts";
import type { WireReader } from "./reader.ts";
import { DEMAND, DEMAND_LIST } from "./tags.ts";

/** What planning needs of the demands, as columns with switches by position. */
export interface StoredDemands {
  readonly ingress: Int32Array;
  readonly egress: Int32Array;
  readonly rateMbps: Float64Array;
  /** By position, for the demands that have any. */
  readonly pinnedTunnels: Map<number, PinnedTunnel[]>;
}

function countFields(reader: WireReader, tag: number): number {
  let count = 0;
  for (; reader.isAt(tag); count++) reader.skip(tag);
  return count;
}

/** All demands that come next as the field `tag`. `readRest` is called inside each that goes on after its rate. */
export function readMatrix(reader: WireReader, tag: number, readRest: (demand: number) => void): Matrix {
  const count = countFields(reader.ahead(), tag);
  const [ingress, egress, rateMbps] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
  for (let demand = 0; demand < count; demand++) {
    const afterDemand = reader.open(tag);
    ingress[demand] = reader.namePosition(DEMAND.ingress);
    egress[demand] = reader.namePosition(DEMAND.egress);
    rateMbps[demand] = reader.double(DEMAND.rateMbps);
    if (reader.bytesLeft > 0) readRest(demand);
    reader.close(afterDemand);
  }
  return { switches: reader.names, ingress, egress, rateMbps };
}

const matrixInList = (record: Uint8Array, pinnedTunnels: StoredDemands["pinnedTunnels"]): Matrix =>
  readRecord(record, (reader) =>
    readMatrix(reader, DEMAND_LIST.demands, (demand) => {
      while (reader.isAt(DEMAND.pinnedTunnels)) {
        const pinned = PinnedTunnel.decode(reader.message(DEMAND.pinnedTunnels));
        pinnedTunnels.set(demand, [...(pinnedTunnels.get(demand) ?? []), pinned]);
      }
    }),
  );

/** `demandsIn` with no object for each demand. */
export function demandTableIn(record: Uint8Array, network: Network): StoredDemands {
  const pinnedTunnels = new Map<number, PinnedTunnel[]>();
  const { switches, ingress, egress, rateMbps } = hasColumns(record)
    ? matrixIn(record)
    : matrixInList(record, pinnedTunnels);
  const switchOf = Int32Array.from(switches, switchFinder(network));
  for (const ends of [ingress, egress])
    for (let demand = 0; demand < ends.length; demand++) ends[demand] = switchOf[ends[demand]];
  return { ingress, egress, rateMbps, pinnedTunnels };
}
