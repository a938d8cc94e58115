// A Linux host as anyone would set it up behind a gateway: an address and a default route for each family.
import type { WholePlan } from "@sentinel/proto";
import { wiringOf, type Prefix, type WiredEdge, type Wiring } from "@sentinel/rules";
import { plugIn, rangeIn, type HostPlace } from "./host.ts";
import type { Namespace } from "./namespace.ts";

/** Where the prefix has room, a host's address ends in 10, as each family writes it. */
const FIRST_HOST = { 4: 10, 6: 0x10 } as const;

export interface OrdinaryHost extends HostPlace {
  /** Its switch's, with a number from the second host of a switch on. */
  readonly name: string;
  /** One in each of its routed prefixes. */
  readonly addresses: readonly string[];
  readonly namespace: Namespace;
}

/** A copy of the plan in which every edge is routed. */
export function withGateways(plan: WholePlan): WholePlan {
  const wiring = wiringOf(plan);
  const prefixes = wiring.switches.flatMap(({ edges }) => edges.map(({ prefix }) => prefix));
  const network = structuredClone(plan.network);
  for (const { name, edges } of network.switches)
    edges.forEach((edge, position) => {
      const { prefix } = wiring.switchNamed(name).edges[position];
      const range = rangeIn(prefix, wiring);
      if (edge.gateway !== undefined || !range || range.size < 4) return;
      edge.gateway = range.addressAt(1);
      // An attached host would look on its own cable for the prefixes inside this one.
      const hasOthersInside = prefixes.some((other) => other !== prefix && prefix.contains(other));
      if (hasOthersInside && edge.nextHopMac === undefined) edge.nextHop = range.addressAt(2);
    });
  return { ...plan, network };
}

function freeAddress(range: Prefix, edges: readonly WiredEdge[]): string | undefined {
  const taken = edges.flatMap(({ gateway, nextHop }) => [gateway, nextHop]);
  const offsets = [FIRST_HOST[range.family], FIRST_HOST[range.family] + 1, 1, 2, 0].filter(
    (offset) => offset < range.size,
  );
  return offsets.map((offset) => range.addressAt(offset)).find((address) => !taken.includes(address));
}

/** Where an edge names a next hop, the host plays that router, and has an address of the prefix behind it. */
export async function startOrdinaryHost(
  place: HostPlace,
  name: string,
  wiring: Wiring,
  switches: Namespace,
): Promise<OrdinaryHost> {
  const lines = new Set<string>();
  const routes = new Map<number, string>();
  const addresses: string[] = [];
  for (const { prefix, gateway, nextHop, nextHopMac } of place.edges) {
    const range = rangeIn(prefix, wiring);
    const address = range && freeAddress(range, place.switch.edges);
    if (gateway === undefined || address === undefined) continue;
    addresses.push(address);
    const add = (text: string): unknown =>
      lines.add(`address add ${text} dev eth0${prefix.family === 6 ? " nodad" : ""}`);
    const isAttached = nextHop === undefined && nextHopMac === undefined;
    add(isAttached ? `${address}/${prefix.length}` : address);
    if (nextHop !== undefined) add(nextHop);
    if (isAttached) routes.set(prefix.family, `via ${gateway} dev eth0`);
    else if (!routes.has(prefix.family)) routes.set(prefix.family, `via ${gateway} dev eth0 onlink src ${address}`);
  }
  const namespace = await switches.createInside();
  const mac = place.edges.find(({ nextHopMac }) => nextHopMac)?.nextHopMac;
  await plugIn(namespace, switches, place.device, mac, [
    ...lines,
    ...[...routes.values()].map((way) => `route add default ${way}`),
  ]);
  return { ...place, name, addresses, namespace };
}
