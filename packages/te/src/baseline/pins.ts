import { listIn, roomForTunnels, TunnelWriter, type TunnelColumns } from "@sentinel/model";
import type { PinnedTunnel } from "@sentinel/proto";
import type { Graph } from "../graph.ts";

/** The pinned tunnels of demands, as in a `FlowTable` but without ids. A demand that pins none has none. */
export type Pins = TunnelColumns;

/** The weight of a pinned tunnel that leaves its weight to the planner. */
export const ANY_WEIGHT = NaN;

export const isPinned = (pins: Pins | undefined, flow: number): pins is Pins =>
  pins !== undefined && pins.tunnelStart[flow + 1] > pins.tunnelStart[flow];

/** Whether the weights of a demand's sound pins are given too. */
export const isWeighted = ({ tunnelStart, tunnelWeight }: Pins, flow: number): boolean =>
  !Number.isNaN(tunnelWeight[tunnelStart[flow]]);

/** From the pins of some demands, by position. Undefined if there are none. */
export function packPins(
  demandCount: number,
  byDemand: ReadonlyMap<number, readonly PinnedTunnel[]>,
): Pins | undefined {
  if (byDemand.size === 0) return undefined;
  const writer = new TunnelWriter(roomForTunnels(demandCount, byDemand.size, 0));
  for (let flow = 0; flow < demandCount; flow++) {
    for (const { links, weight } of byDemand.get(flow) ?? []) {
      // What columns cannot hold becomes -1, which `faultInPins` refuses.
      const hops = links.map((link) => ((link | 0) === link ? link : -1));
      writer.addTunnel(0, Number.isNaN(weight) ? -1 : (weight ?? ANY_WEIGHT), hops, 0, hops.length);
    }
    writer.endFlow();
  }
  return writer.written();
}

export function pinsOf(pins: Pins | undefined, flow: number): PinnedTunnel[] {
  if (!isPinned(pins, flow)) return [];
  const tunnels: PinnedTunnel[] = [];
  for (let tunnel = pins.tunnelStart[flow]; tunnel < pins.tunnelStart[flow + 1]; tunnel++) {
    const links = listIn(pins.links, pins.linkStart[tunnel], pins.linkStart[tunnel + 1]);
    tunnels.push(isWeighted(pins, flow) ? { links, weight: pins.tunnelWeight[tunnel] } : { links });
  }
  return tunnels;
}

/** What is wrong with the pins of a demand between these two switches, if anything. */
export function faultInPins(
  pins: Pins,
  flow: number,
  ingress: number,
  egress: number,
  graph: Graph,
): string | undefined {
  const { tunnelStart, tunnelWeight, linkStart, links } = pins;
  const [first, end] = [tunnelStart[flow], tunnelStart[flow + 1]];
  let [unweighted, sound, total] = [0, 0, 0];
  for (let tunnel = first; tunnel < end; tunnel++) {
    if (!graph.isSimplePath(links, ingress, egress, linkStart[tunnel], linkStart[tunnel + 1]))
      return "pins a tunnel that is not a simple path between the two";
    const weight = tunnelWeight[tunnel];
    if (Number.isNaN(weight)) unweighted++;
    if (weight >= 0 && weight < Infinity) sound++;
    total += weight;
  }
  const isSplit = unweighted === end - first || (sound === end - first && total > 0);
  return isSplit ? undefined : "must weight all of its tunnels or none, with a sum above 0";
}
