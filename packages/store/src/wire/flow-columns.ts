// The fields of a `FlowColumns` message, from and to a table.
import type { FlowTable, TunnelColumns } from "@sentinel/model";
import { COLUMNS_VERSION, readRecord } from "../record.ts";
import type { WireReader } from "./reader.ts";
import { fromSteps, stepsOf } from "./steps.ts";
import { FLOW_COLUMNS } from "./tags.ts";
import { WireWriter } from "./writer.ts";

/** The code of a weight that is neither 0 nor 1. */
const OTHER_WEIGHT = 2;
const OTHER_TUNNEL_COLUMNS = ["tunnelStart", "tunnelId", "tunnelWeight", "linkStart"] as const;

function countsOf(starts: Int32Array): Uint32Array {
  const counts = new Uint32Array(starts.length - 1);
  for (let at = 0; at < counts.length; at++) counts[at] = starts[at + 1] - starts[at];
  return counts;
}

function startsOf(counts: Int32Array): Int32Array {
  const starts = new Int32Array(counts.length + 1);
  for (let at = 0; at < counts.length; at++) starts[at + 1] = starts[at] + counts[at];
  return starts;
}

/** The room that a `WireWriter` needs, so that it does not have to grow. */
export const mostColumnBytes = ({ flowRate, tunnelId, links }: FlowTable): number =>
  1024 + 28 * flowRate.length + 20 * tunnelId.length + 5 * links.length;

/** The tunnels that have been read, by their `links`. New rates mostly leave them as they are, and so their bytes. */
const encodedTunnels = new WeakMap<Int32Array, { readonly tunnels: TunnelColumns; readonly bytes: Uint8Array }>();

export function writeColumns(writer: WireWriter, flows: FlowTable): void {
  const { flowPinned } = flows;
  const pinnedFlows = [];
  for (let flow = flowPinned.indexOf(1); flow >= 0; flow = flowPinned.indexOf(1, flow + 1)) pinnedFlows.push(flow);
  writer.uint32s(FLOW_COLUMNS.ingressSteps, stepsOf(flows.flowIngress));
  writer.uint32s(FLOW_COLUMNS.egressSteps, stepsOf(flows.flowEgress));
  writer.doubles(FLOW_COLUMNS.ratesMbps, flows.flowRate);
  writer.uint32s(FLOW_COLUMNS.pinnedFlows, pinnedFlows);

  const known = encodedTunnels.get(flows.links);
  if (known && OTHER_TUNNEL_COLUMNS.every((column) => known.tunnels[column] === flows[column])) writer.raw(known.bytes);
  else writeTunnelColumns(writer, flows);
}

function writeTunnelColumns(
  writer: WireWriter,
  { tunnelStart, tunnelId, tunnelWeight, linkStart, links }: TunnelColumns,
): void {
  const weightCodes = new Uint32Array(tunnelWeight.length);
  const otherWeights = [];
  for (let tunnel = 0; tunnel < tunnelWeight.length; tunnel++) {
    const weight = tunnelWeight[tunnel];
    weightCodes[tunnel] = weight === 0 || weight === 1 ? weight : OTHER_WEIGHT;
    if (weightCodes[tunnel] === OTHER_WEIGHT) otherWeights.push(weight);
  }
  writer.uint32s(FLOW_COLUMNS.tunnelCounts, countsOf(tunnelStart));
  writer.uint32s(FLOW_COLUMNS.idSteps, stepsOf(tunnelId));
  writer.uint32s(FLOW_COLUMNS.weightCodes, weightCodes);
  writer.doubles(FLOW_COLUMNS.otherWeights, otherWeights);
  writer.uint32s(FLOW_COLUMNS.linkCounts, countsOf(linkStart));
  writer.uint32s(FLOW_COLUMNS.links, links);
}

function readWeights(reader: WireReader): Float64Array {
  const codes = reader.intColumn(FLOW_COLUMNS.weightCodes);
  const others = reader.doubleColumn(FLOW_COLUMNS.otherWeights);
  const weights = new Float64Array(codes.length);
  let taken = 0;
  for (let tunnel = 0; tunnel < codes.length; tunnel++)
    weights[tunnel] = codes[tunnel] === OTHER_WEIGHT ? others[taken++] : codes[tunnel];
  if (taken !== others.length) throw new RangeError("the weights do not match their codes");
  return weights;
}

function readTunnelColumns(reader: WireReader): TunnelColumns {
  const tunnelStart = startsOf(reader.intColumn(FLOW_COLUMNS.tunnelCounts));
  const ids = fromSteps(reader.intColumn(FLOW_COLUMNS.idSteps));
  const tunnelWeight = readWeights(reader);
  const linkStart = startsOf(reader.intColumn(FLOW_COLUMNS.linkCounts));
  const links = reader.intColumn(FLOW_COLUMNS.links);
  return { tunnelStart, tunnelId: new Uint32Array(ids.buffer, 0, ids.length), tunnelWeight, linkStart, links };
}

export function readColumns(reader: WireReader): FlowTable {
  const flowIngress = fromSteps(reader.intColumn(FLOW_COLUMNS.ingressSteps));
  const flowEgress = fromSteps(reader.intColumn(FLOW_COLUMNS.egressSteps));
  const flowRate = reader.doubleColumn(FLOW_COLUMNS.ratesMbps);
  const flowPinned = new Uint8Array(flowRate.length);
  for (const flow of reader.intColumn(FLOW_COLUMNS.pinnedFlows)) flowPinned[flow] = 1;
  const [tunnels, bytes] = reader.withBytes(readTunnelColumns);

  const { tunnelStart, tunnelId, tunnelWeight, linkStart, links } = tunnels;
  const isWhole =
    [flowIngress.length, flowEgress.length, tunnelStart.length - 1].every((count) => count === flowRate.length) &&
    [tunnelId.length, tunnelWeight.length, linkStart.length - 1].every((count) => count === tunnelStart.at(-1)) &&
    links.length === linkStart.at(-1);
  if (!isWhole) throw new RangeError("the columns differ in length");
  encodedTunnels.set(links, { tunnels, bytes });
  return { flowIngress, flowEgress, flowRate, flowPinned, ...tunnels };
}

/** The record of a `FlowColumns`. */
export function columnsRecordOf(flows: FlowTable): Buffer {
  const writer = new WireWriter(mostColumnBytes(flows));
  writeColumns(writer, flows);
  return writer.takeRecord(COLUMNS_VERSION);
}

export const columnsIn = (record: Uint8Array): FlowTable => readRecord(record, readColumns, COLUMNS_VERSION);
