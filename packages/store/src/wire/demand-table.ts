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

function countDemands(reader: WireReader): number {
  let count = 0;
  for (; reader.isAt(DEMAND_LIST.demands); count++) reader.skip(DEMAND_LIST.demands);
  return count;
}

const matrixInList = (record: Uint8Array, pinnedTunnels: StoredDemands["pinnedTunnels"]): Matrix =>
  readRecord(record, (reader) => {
    const count = countDemands(reader.ahead());
    const [ingress, egress, rateMbps] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
    for (let demand = 0; demand < count; demand++) {
      const afterDemand = reader.open(DEMAND_LIST.demands);
      ingress[demand] = reader.namePosition(DEMAND.ingress);
      egress[demand] = reader.namePosition(DEMAND.egress);
      rateMbps[demand] = reader.double(DEMAND.rateMbps);
      while (reader.isAt(DEMAND.pinnedTunnels)) {
        const pinned = PinnedTunnel.decode(reader.message(DEMAND.pinnedTunnels));
        pinnedTunnels.set(demand, [...(pinnedTunnels.get(demand) ?? []), pinned]);
      }
      reader.close(afterDemand);
    }
    return { switches: reader.names, ingress, egress, rateMbps };
  });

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
