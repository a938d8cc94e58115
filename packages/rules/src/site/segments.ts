import { createHash } from "node:crypto";
import { macText } from "@sentinel/openflow";
import type { WiredEdge, WiredSwitch } from "../wiring.ts";

/** An edge port, or one VLAN of it. */
export interface Segment {
  readonly port: number;
  readonly vlan?: number | undefined;
}

export type RoutedEdge = WiredEdge & { readonly gateway: string };

export const isRouted = (edge: WiredEdge): edge is RoutedEdge => edge.gateway !== undefined;

/** Whether the agent must find the MAC addresses behind it. */
export const hasNeighbours = (edge: WiredEdge): edge is RoutedEdge => isRouted(edge) && edge.nextHopMac === undefined;

export const segmentKey = ({ port, vlan = 0 }: Segment): string => `${port}.${vlan}`;

export const edgesOn = ({ edges }: WiredSwitch, { port, vlan }: Segment): WiredEdge[] =>
  edges.filter((edge) => edge.port === port && edge.vlan === vlan);

export const segmentsOf = ({ edges }: WiredSwitch): Segment[] => [
  ...new Map(edges.map(({ port, vlan }) => [segmentKey({ port, vlan }), { port, vlan }])).values(),
];

/** The switch's own addresses of one family there. */
export const gatewaysOn = (at: WiredSwitch, segment: Segment, family: 4 | 6): string[] => [
  ...new Set(edgesOn(at, segment).flatMap(({ prefix, gateway }) => (prefix.family === family ? (gateway ?? []) : []))),
];

const LOCAL_UNICAST = 0x0e;
const gatewayMacs = new WeakMap<WiredSwitch, string>();

/** It follows from the datapath id alone, so what hosts have cached outlasts every plan, agent and release. */
export function gatewayMacOf(at: WiredSwitch): string {
  let mac = gatewayMacs.get(at);
  if (mac === undefined) {
    const hash = createHash("sha256").update(at.datapathId).digest();
    gatewayMacs.set(at, (mac = macText(Buffer.from([LOCAL_UNICAST, ...hash.subarray(0, 5)]))));
  }
  return mac;
}
