// Which of a switch's edges an address belongs to.
import { familyOf, isHostAddress, isHostMac, isLinkLocal } from "@sentinel/openflow";
import { edgesOn, gatewayMacOf, gatewaysOn, hasNeighbours, Prefix } from "@sentinel/rules";
import type { Neighbour, RoutedEdge, Segment, WiredSwitch } from "@sentinel/rules";

export const isGateway = ({ edges }: WiredSwitch, address: string): boolean =>
  edges.some(({ gateway }) => gateway === address);

export const isNextHop = (at: WiredSwitch, neighbour: Neighbour): boolean =>
  edgesOn(at, neighbour).some(({ nextHop }) => nextHop === neighbour.address);

/** The edge with the longest prefix that has the address, if the agent finds the neighbours of that one. */
export function edgeTowards({ edges }: WiredSwitch, address: string): RoutedEdge | undefined {
  const host = Prefix.ofAddress(address);
  const containing = edges.filter(({ prefix }) => prefix.contains(host));
  const edge = containing.sort((a, b) => b.prefix.length - a.prefix.length).at(0);
  return edge && hasNeighbours(edge) ? edge : undefined;
}

/** The address from which the switch speaks to `address` on a segment. */
export function gatewayFor(at: WiredSwitch, segment: Segment, address: string): string | undefined {
  const host = Prefix.ofAddress(address);
  const own = edgesOn(at, segment).find(
    (edge) => edge.gateway && (edge.nextHop === address || edge.prefix.contains(host)),
  );
  return own?.gateway ?? gatewaysOn(at, segment, host.family).at(0);
}

/** A host may claim only an address of its own segment, so it can take no traffic from another. */
export function mayBeNeighbour(at: WiredSwitch, neighbour: Neighbour): boolean {
  const { address, mac } = neighbour;
  const gateways = gatewaysOn(at, neighbour, familyOf(address));
  if (gateways.length === 0 || gateways.includes(address)) return false;
  if (!isHostAddress(address) || !isHostMac(mac) || mac === gatewayMacOf(at)) return false;
  // An IPv6 host asks for its gateway from its link-local address too.
  if (isNextHop(at, neighbour) || (familyOf(address) === 6 && isLinkLocal(address))) return true;
  // A router with a fixed MAC address has no address in the network file, but asks for its gateway like any other.
  if (edgesOn(at, neighbour).some(({ nextHopMac }) => nextHopMac === mac)) return true;
  const edge = edgeTowards(at, address);
  return edge !== undefined && edge.nextHop === undefined && edgesOn(at, neighbour).includes(edge);
}
