import { tunnelsOf } from "@sentinel/model";
import type { FlowTable, PackedBaseline, TunnelColumns, TunnelWriter } from "@sentinel/model";
import type { Link, Network, Tunnel } from "@sentinel/proto";
import { NONE } from "../engine/path-tree.ts";
import { largestOf } from "./rates.ts";

export type Routes = Pick<PackedBaseline, "network" | "flows">;

/** Flows that need not have routes yet. */
interface Pairs {
  readonly network: Network;
  readonly flows: Pick<FlowTable, "flowIngress" | "flowEgress" | "flowPinned">;
}

const linkKey = ({ circuit, from, to }: Link): string => `${circuit}\n${from}\n${to}`;

/** For each of the earlier keys, its position now or NONE. */
function renumbering(earlier: readonly string[], now: readonly string[]): Int32Array {
  const positions = new Map(now.map((key, position) => [key, position]));
  return Int32Array.from(earlier, (key) => positions.get(key) ?? NONE);
}

function renumbered(items: Int32Array, positionNow: Int32Array): Int32Array {
  const now = new Int32Array(items.length);
  for (let at = 0; at < items.length; at++) now[at] = positionNow[items[at]];
  return now;
}

/** The flows whose switches are still there, by today's ingress times `switchCount` plus today's egress. */
function byPairIn({ flows }: Pairs, switchNow: Int32Array, switchCount: number): Map<number, number> {
  const byPair = new Map<number, number>();
  for (let flow = 0; flow < flows.flowIngress.length; flow++) {
    const [ingress, egress] = [switchNow[flows.flowIngress[flow]], switchNow[flows.flowEgress[flow]]];
    if (ingress !== NONE && egress !== NONE) byPair.set(ingress * switchCount + egress, flow);
  }
  return byPair;
}

/** By flow of `now`: the earlier flow between the same switches, or NONE. One that has been pinned or set free is new. */
function matchFlows(now: Pairs, earlier: Pairs): Int32Array {
  const [earlierNames, names] = [earlier, now].map(({ network }) => network.switches.map(({ name }) => name));
  const switchNow = renumbering(earlierNames, names);
  const { flowIngress, flowEgress, flowPinned } = earlier.flows;

  const earlierFlow = new Int32Array(now.flows.flowIngress.length);
  let byPair: Map<number, number> | undefined;
  for (let flow = 0; flow < earlierFlow.length; flow++) {
    const ingress = now.flows.flowIngress[flow];
    const egress = now.flows.flowEgress[flow];
    // Most changes leave every flow in its place.
    let old = flow;
    if (
      flow >= flowIngress.length ||
      switchNow[flowIngress[flow]] !== ingress ||
      switchNow[flowEgress[flow]] !== egress
    ) {
      byPair ??= byPairIn(earlier, switchNow, names.length);
      old = byPair.get(ingress * names.length + egress) ?? NONE;
    }
    earlierFlow[flow] = old !== NONE && flowPinned[old] === now.flows.flowPinned[flow] ? old : NONE;
  }
  return earlierFlow;
}

/** The routes that today's flows had in an earlier baseline, whose switches, links and flows may have other positions. */
export class EarlierRoutes {
  /** By earlier link: its position today, or NONE. */
  readonly linkNow: Int32Array;
  /** The earlier table with today's positions of links, and NONE for a link that has gone. */
  private readonly earlier: FlowTable;
  private readonly earlierFlow: Int32Array;
  private readonly haveLinksMoved: boolean;

  constructor(now: Pairs, earlier: Routes) {
    this.earlierFlow = matchFlows(now, earlier);
    const linkNow = (this.linkNow = renumbering(earlier.network.links.map(linkKey), now.network.links.map(linkKey)));
    this.haveLinksMoved = linkNow.some((position, link) => position !== link);
    this.earlier = this.haveLinksMoved
      ? { ...earlier.flows, links: renumbered(earlier.flows.links, linkNow) }
      : earlier.flows;
  }

  /** The earlier tunnels as they stand, if every flow and every link is where it was. */
  tunnelsInPlace(): TunnelColumns | undefined {
    const { earlier, earlierFlow } = this;
    if (this.haveLinksMoved || earlierFlow.length !== earlier.flowRate.length) return undefined;
    for (let flow = 0; flow < earlierFlow.length; flow++) if (earlierFlow[flow] !== flow) return undefined;
    const { tunnelStart, tunnelId, tunnelWeight, linkStart, links } = earlier;
    return { tunnelStart, tunnelId, tunnelWeight, linkStart, links };
  }

  /** Whether the flow has the tunnels and weights in `now` that it had. */
  isUnchanged(flow: number, now: FlowTable): boolean {
    const { earlier } = this;
    const old = this.earlierFlow[flow];
    if (old === NONE) return false;
    const shift = earlier.tunnelStart[old] - now.tunnelStart[flow];
    if (earlier.tunnelStart[old + 1] !== now.tunnelStart[flow + 1] + shift) return false;
    for (let tunnel = now.tunnelStart[flow]; tunnel < now.tunnelStart[flow + 1]; tunnel++) {
      if (earlier.tunnelWeight[tunnel + shift] !== now.tunnelWeight[tunnel]) return false;
      if (!this.hasSameLinks(tunnel + shift, now, tunnel)) return false;
    }
    return true;
  }

  /** By earlier id: the tunnel of `now` for the same flow over the same links, or NONE. No two get the same one. */
  tunnelsIn(now: FlowTable): Int32Array {
    const { tunnelStart, tunnelId } = this.earlier;
    const tunnelNow = new Int32Array(largestOf(tunnelId) + 1).fill(NONE);
    for (let flow = 0; flow < this.earlierFlow.length; flow++) {
      const old = this.earlierFlow[flow];
      if (old === NONE) continue;
      for (let tunnel = now.tunnelStart[flow]; tunnel < now.tunnelStart[flow + 1]; tunnel++) {
        let twin = tunnelStart[old];
        while (twin < tunnelStart[old + 1] && !this.hasSameLinks(twin, now, tunnel)) twin++;
        if (twin < tunnelStart[old + 1]) tunnelNow[tunnelId[twin]] = tunnel;
      }
    }
    return tunnelNow;
  }

  /** Whether the flow had tunnels, and all of their links are still there. */
  isWhole(flow: number): boolean {
    const { tunnelStart, linkStart, links } = this.earlier;
    const old = this.earlierFlow[flow];
    if (old === NONE || tunnelStart[old] === tunnelStart[old + 1]) return false;
    if (!this.haveLinksMoved) return true;
    for (let hop = linkStart[tunnelStart[old]], end = linkStart[tunnelStart[old + 1]]; hop < end; hop++)
      if (links[hop] === NONE) return false;
    return true;
  }

  /** The earlier tunnels of a flow that `isWhole`. */
  tunnelsOf(flow: number): Tunnel[] {
    return tunnelsOf(this.earlier, this.earlierFlow[flow]);
  }

  /** Adds those tunnels to a table, with the ids that follow `lastId`. Returns the last of them. */
  copyTunnels(flow: number, writer: TunnelWriter, lastId: number): number {
    const { tunnelStart, tunnelWeight, linkStart, links } = this.earlier;
    const old = this.earlierFlow[flow];
    for (let tunnel = tunnelStart[old]; tunnel < tunnelStart[old + 1]; tunnel++)
      writer.addTunnel(++lastId, tunnelWeight[tunnel], links, linkStart[tunnel], linkStart[tunnel + 1]);
    return lastId;
  }

  private hasSameLinks(earlierTunnel: number, now: FlowTable, tunnel: number): boolean {
    const { linkStart, links } = this.earlier;
    const shift = linkStart[earlierTunnel] - now.linkStart[tunnel];
    if (linkStart[earlierTunnel + 1] !== now.linkStart[tunnel + 1] + shift) return false;
    for (let hop = now.linkStart[tunnel]; hop < now.linkStart[tunnel + 1]; hop++)
      if (links[hop + shift] !== now.links[hop]) return false;
    return true;
  }
}
