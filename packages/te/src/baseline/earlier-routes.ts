import { tunnelsOf, type FlowTable, type PackedBaseline } from "@sentinel/model";
import type { Link, Tunnel } from "@sentinel/proto";
import { NONE } from "../engine/path-tree.ts";

export type Routes = Pick<PackedBaseline, "network" | "flows">;

const linkKey = ({ circuit, from, to }: Link): string => `${circuit}\n${from}\n${to}`;

/** For each of the earlier keys, its position now or NONE. */
function renumbering(earlier: readonly string[], now: readonly string[]): Int32Array {
  const positions = new Map(now.map((key, position) => [key, position]));
  return Int32Array.from(earlier, (key) => positions.get(key) ?? NONE);
}

/** By flow of `now`: the earlier flow between the same switches, or NONE. */
function matchFlows(now: Routes, earlier: Routes): Int32Array {
  const [earlierNames, names] = [earlier, now].map(({ network }) => network.switches.map(({ name }) => name));
  const switchNow = renumbering(earlierNames, names);
  const pairOf = (ingress: number, egress: number): number =>
    ingress === NONE || egress === NONE ? NONE : ingress * names.length + egress;
  const { flowIngress, flowEgress } = earlier.flows;
  const earlierPairs = new Float64Array(flowIngress.length).map((_, flow) =>
    pairOf(switchNow[flowIngress[flow]], switchNow[flowEgress[flow]]),
  );
  let byPair: Map<number, number> | undefined;
  return now.flows.flowIngress.map((ingress, flow) => {
    const pair = pairOf(ingress, now.flows.flowEgress[flow]);
    // Most changes leave every flow in its place.
    if (flow < earlierPairs.length && earlierPairs[flow] === pair) return flow;
    byPair ??= new Map(Array.from(earlierPairs, (each, position) => [each, position]));
    return byPair.get(pair) ?? NONE;
  });
}

/** The routes that today's flows had in an earlier baseline, whose switches, links and flows may have other positions. */
export class EarlierRoutes {
  private readonly now: FlowTable;
  private readonly earlier: FlowTable;
  private readonly earlierFlow: Int32Array;
  private readonly linkNow: Int32Array;

  constructor(now: Routes, earlier: Routes) {
    this.now = now.flows;
    this.earlier = earlier.flows;
    this.earlierFlow = matchFlows(now, earlier);
    this.linkNow = renumbering(earlier.network.links.map(linkKey), now.network.links.map(linkKey));
  }

  /** Whether the flow has the tunnels and weights that it had. */
  isUnchanged(flow: number): boolean {
    const { now, earlier, linkNow } = this;
    const old = this.counterpartOf(flow);
    if (old === NONE) return false;
    const shift = earlier.tunnelStart[old] - now.tunnelStart[flow];
    if (earlier.tunnelStart[old + 1] !== now.tunnelStart[flow + 1] + shift) return false;
    for (let tunnel = now.tunnelStart[flow]; tunnel < now.tunnelStart[flow + 1]; tunnel++) {
      const hopShift = earlier.linkStart[tunnel + shift] - now.linkStart[tunnel];
      if (earlier.tunnelWeight[tunnel + shift] !== now.tunnelWeight[tunnel]) return false;
      if (earlier.linkStart[tunnel + shift + 1] !== now.linkStart[tunnel + 1] + hopShift) return false;
      for (let hop = now.linkStart[tunnel]; hop < now.linkStart[tunnel + 1]; hop++)
        if (linkNow[earlier.links[hop + hopShift]] !== now.links[hop]) return false;
    }
    return true;
  }

  /** The flow's earlier tunnels in today's link positions. None unless all of their links are still there. */
  tunnelsOf(flow: number): Tunnel[] {
    const old = this.counterpartOf(flow);
    const tunnels = old === NONE ? [] : tunnelsOf(this.earlier, old);
    for (const tunnel of tunnels) tunnel.links = tunnel.links.map((link) => this.linkNow[link]);
    return tunnels.some(({ links }) => links.includes(NONE)) ? [] : tunnels;
  }

  /** A flow that has been pinned or set free since counts as new. */
  private counterpartOf(flow: number): number {
    const old = this.earlierFlow[flow];
    return old !== NONE && this.earlier.flowPinned[old] === this.now.flowPinned[flow] ? old : NONE;
  }
}
