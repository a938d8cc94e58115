// `Flow` messages, from and to a table. They have only fields of version 1.
import { switchFinder, type FlowTable } from "@sentinel/model";
import type { Network, Tunnel } from "@sentinel/proto";
import type { WireReader } from "./reader.ts";
import { FLOW, PLAN, TUNNEL } from "./tags.ts";
import { WireWriter } from "./writer.ts";

/** A piece of a plan is sent on as one message, so it must stay well below gRPC's limit. */
const PIECE_BYTES = 128 * 1024;

export interface NamedFlows {
  readonly network: Network;
  readonly flows: FlowTable;
}

function writeTunnel(
  writer: WireWriter,
  id: number,
  weight: number,
  links: ArrayLike<number>,
  start?: number,
  end?: number,
): void {
  const mark = writer.open(FLOW.tunnels);
  writer.uint32(TUNNEL.id, id);
  writer.uint32s(TUNNEL.links, links, start, end);
  writer.double(TUNNEL.weight, weight);
  writer.close(mark);
}

/** One flow as the field `tag`, with the tunnels of the table unless others are given. */
export function writeFlow(
  writer: WireWriter,
  tag: number,
  { network, flows }: NamedFlows,
  flow: number,
  tunnels?: readonly Tunnel[],
): void {
  const { tunnelStart, tunnelId, tunnelWeight, linkStart, links } = flows;
  const mark = writer.open(tag);
  writer.name(FLOW.ingress, network.switches[flows.flowIngress[flow]].name);
  writer.name(FLOW.egress, network.switches[flows.flowEgress[flow]].name);
  writer.double(FLOW.rateMbps, flows.flowRate[flow]);
  if (tunnels) for (const tunnel of tunnels) writeTunnel(writer, tunnel.id, tunnel.weight, tunnel.links);
  else
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++)
      writeTunnel(writer, tunnelId[tunnel], tunnelWeight[tunnel], links, linkStart[tunnel], linkStart[tunnel + 1]);
  writer.uint32(FLOW.pinned, flows.flowPinned[flow]);
  writer.close(mark);
}

/** Records of a `Plan` that have nothing but its flows. There is always at least one. */
export function flowPiecesOf(plan: NamedFlows): Buffer[] {
  const writer = new WireWriter();
  const pieces = [];
  for (let flow = 0; flow < plan.flows.flowRate.length; flow++) {
    if (writer.length > PIECE_BYTES) pieces.push(writer.takeRecord(1));
    writeFlow(writer, PLAN.flows, plan, flow);
  }
  return [...pieces, writer.takeRecord(1)];
}

/** Counts the flows that come next and their tunnels. A link takes at least a byte. */
function measureFlows(reader: WireReader, tag: number): { flowCount: number; tunnelCount: number; mostHops: number } {
  let [flowCount, tunnelCount, mostHops] = [0, 0, 0];
  for (; reader.isAt(tag); flowCount++) {
    const afterFlow = reader.open(tag);
    reader.skip(FLOW.ingress);
    reader.skip(FLOW.egress);
    reader.double(FLOW.rateMbps);
    for (; reader.isAt(FLOW.tunnels); tunnelCount++) {
      const afterTunnel = reader.open(FLOW.tunnels);
      reader.uint32(TUNNEL.id);
      mostHops += reader.skip(TUNNEL.links);
      reader.double(TUNNEL.weight);
      reader.close(afterTunnel);
    }
    reader.close(afterFlow);
  }
  return { flowCount, tunnelCount, mostHops };
}

/** All flows that come next as the field `tag`. */
export function readFlows(reader: WireReader, tag: number, network: Network): FlowTable {
  const switchNamed = switchFinder(network);
  const { flowCount, tunnelCount, mostHops } = measureFlows(reader.ahead(), tag);
  const [flowIngress, flowEgress] = [new Int32Array(flowCount), new Int32Array(flowCount)];
  const [flowRate, flowPinned] = [new Float64Array(flowCount), new Uint8Array(flowCount)];
  const [tunnelId, tunnelWeight] = [new Uint32Array(tunnelCount), new Float64Array(tunnelCount)];
  const [tunnelStart, linkStart] = [new Int32Array(flowCount + 1), new Int32Array(tunnelCount + 1)];
  const links = new Int32Array(mostHops);
  let [flow, tunnel] = [0, 0];
  while (reader.isAt(tag)) {
    const afterFlow = reader.open(tag);
    flowIngress[flow] = switchNamed(reader.name(FLOW.ingress));
    flowEgress[flow] = switchNamed(reader.name(FLOW.egress));
    flowRate[flow] = reader.double(FLOW.rateMbps);
    for (; reader.isAt(FLOW.tunnels); tunnel++) {
      const afterTunnel = reader.open(FLOW.tunnels);
      tunnelId[tunnel] = reader.uint32(TUNNEL.id);
      linkStart[tunnel + 1] = reader.uint32sInto(TUNNEL.links, links, linkStart[tunnel]);
      tunnelWeight[tunnel] = reader.double(TUNNEL.weight);
      reader.close(afterTunnel);
    }
    flowPinned[flow] = reader.uint32(FLOW.pinned);
    tunnelStart[++flow] = tunnel;
    reader.close(afterFlow);
  }
  const tunnels = { tunnelStart, tunnelId, tunnelWeight, linkStart, links: links.subarray(0, linkStart[tunnel]) };
  return { flowIngress, flowEgress, flowRate, flowPinned, ...tunnels };
}

/** The tunnels of the flow that comes next as the field `tag`. */
export function readTunnels(reader: WireReader, tag: number): Tunnel[] {
  const afterFlow = reader.open(tag);
  reader.skip(FLOW.ingress);
  reader.skip(FLOW.egress);
  reader.double(FLOW.rateMbps);
  const tunnels: Tunnel[] = [];
  while (reader.isAt(FLOW.tunnels)) {
    const afterTunnel = reader.open(FLOW.tunnels);
    tunnels.push({
      id: reader.uint32(TUNNEL.id),
      links: reader.uint32s(TUNNEL.links),
      weight: reader.double(TUNNEL.weight),
    });
    reader.close(afterTunnel);
  }
  reader.close(afterFlow);
  return tunnels;
}
