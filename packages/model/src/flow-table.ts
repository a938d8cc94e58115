import { SentinelError, type Flow, type Network, type Tunnel } from "@sentinel/proto";
import { sharedBytes, sharedFloats, sharedInts } from "./tasks.ts";
import { packTunnels, type Column } from "./tunnel-writer.ts";

/**
 * The flows of a plan as columns in shared memory. Millions of flows fit where their objects would not, and a thread
 * can be given them without a copy. Switches and links are positions in the network.
 *
 * Tunnels are numbered flow by flow. The items of `x` run from `start[x]` up to, but without, `start[x + 1]`.
 */
export interface FlowTable {
  readonly flowIngress: Int32Array;
  readonly flowEgress: Int32Array;
  /** In Mbit/s. */
  readonly flowRate: Float64Array;
  readonly flowPinned: Uint8Array;
  /** By flow. */
  readonly tunnelStart: Int32Array;
  readonly tunnelId: Uint32Array;
  readonly tunnelWeight: Float64Array;
  /** By tunnel, into `links`. */
  readonly linkStart: Int32Array;
  readonly links: Int32Array;
}

/** Gives the position of a switch by its name, and refuses a name that is none. */
export function switchFinder({ switches }: Network): (name: string) => number {
  const positions = new Map(switches.map(({ name }, position) => [name, position]));
  return (name) => {
    const position = positions.get(name);
    if (position === undefined) throw new SentinelError("not-found", `unknown switch ${JSON.stringify(name)}`);
    return position;
  };
}

export function packFlows(network: Network, flows: readonly Flow[]): FlowTable {
  const switchNamed = switchFinder(network);
  const [flowIngress, flowEgress] = [sharedInts(flows.length), sharedInts(flows.length)];
  const [flowRate, flowPinned] = [sharedFloats(flows.length), sharedBytes(flows.length)];
  flows.forEach(({ ingress, egress, rateMbps, pinned }, flow) => {
    flowIngress[flow] = switchNamed(ingress);
    flowEgress[flow] = switchNamed(egress);
    flowRate[flow] = rateMbps;
    flowPinned[flow] = +pinned;
  });
  return { flowIngress, flowEgress, flowRate, flowPinned, ...packTunnels(flows.map(({ tunnels }) => tunnels)) };
}

/** `source[start..end)` as a plain list. */
export function listIn(source: Column, start: number, end: number): number[] {
  const list = new Array<number>(end - start);
  for (let at = start; at < end; at++) list[at - start] = source[at];
  return list;
}

export function tunnelsOf(
  { tunnelStart, tunnelId, tunnelWeight, linkStart, links }: FlowTable,
  flow: number,
): Tunnel[] {
  const tunnels = new Array<Tunnel>(tunnelStart[flow + 1] - tunnelStart[flow]);
  for (let ordinal = 0, tunnel = tunnelStart[flow]; ordinal < tunnels.length; ordinal++, tunnel++)
    tunnels[ordinal] = {
      id: tunnelId[tunnel],
      links: listIn(links, linkStart[tunnel], linkStart[tunnel + 1]),
      weight: tunnelWeight[tunnel],
    };
  return tunnels;
}

/** The flows from `first` up to, but without, `end`. */
export function unpackFlows(
  { switches }: Pick<Network, "switches">,
  table: FlowTable,
  first = 0,
  end = table.flowRate.length,
): Flow[] {
  const flows = new Array<Flow>(end - first);
  for (let flow = first; flow < end; flow++)
    flows[flow - first] = {
      ingress: switches[table.flowIngress[flow]].name,
      egress: switches[table.flowEgress[flow]].name,
      rateMbps: table.flowRate[flow],
      tunnels: tunnelsOf(table, flow),
      pinned: table.flowPinned[flow] === 1,
    };
  return flows;
}

/** Mbit/s on each link with no failure: `baselineLoads` for a table. */
export function tableLoads(network: Network, table: FlowTable): Float64Array {
  const { flowRate, tunnelStart, tunnelWeight, linkStart, links } = table;
  const loadMbps = new Float64Array(network.links.length);
  for (let flow = 0; flow < flowRate.length; flow++)
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
      const rate = flowRate[flow] * tunnelWeight[tunnel];
      for (let hop = linkStart[tunnel], end = linkStart[tunnel + 1]; hop < end; hop++) loadMbps[links[hop]] += rate;
    }
  return loadMbps;
}
