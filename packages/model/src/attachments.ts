// How a switch is attached to its site and to its carriers: what an edge and a tunnel circuit may say.
import { BlockList, isIP } from "node:net";
import type { Edge, Encapsulation } from "@sentinel/proto";
import { quoted } from "./wording.ts";

export const MAX_VLAN = 4094;
/** The largest key of each kind of tunnel circuit. */
export const ENCAPSULATIONS = { vxlan: 2 ** 24 - 1, geneve: 2 ** 24 - 1, gre: 2 ** 32 - 1 } as const;
export type EncapsulationKind = keyof typeof ENCAPSULATIONS;
export const isEncapsulationKind = (text: string): text is EncapsulationKind => Object.hasOwn(ENCAPSULATIONS, text);

/** What is wrong with one key of a message. */
export interface KeyFault<Message> {
  readonly key: keyof Message & string;
  readonly cause: string;
}

const NO_HOST = ["0.0.0.0/8", "127.0.0.0/8", "224.0.0.0/3", "::/127", "ff00::/8"];

function isInside(address: string, prefix: string): boolean {
  const [first, length] = prefix.split("/");
  if (isIP(first) !== isIP(address)) return false;
  const family = isIP(address) === 4 ? "ipv4" : "ipv6";
  const list = new BlockList();
  list.addSubnet(first, Number(length), family);
  return list.check(address, family);
}

/** An IPv4 or IPv6 address that one interface can have. */
export function parseHostAddress(text: string): string | undefined {
  const isAddress = isIP(text) !== 0 && !text.includes("%");
  return isAddress && !NO_HOST.some((prefix) => isInside(text, prefix)) ? text.toLowerCase() : undefined;
}

/** For an edge whose prefix is known to be one. */
export function edgeFault(edge: Edge): KeyFault<Edge> | undefined {
  const { prefix, vlan, gateway, nextHop, nextHopMac } = edge;
  if (vlan !== undefined && !(Number.isInteger(vlan) && vlan >= 1 && vlan <= MAX_VLAN))
    return { key: "vlan", cause: `must be from 1 to ${MAX_VLAN}` };
  const family = isIP(prefix.split("/")[0]);
  for (const key of ["gateway", "nextHop"] as const) {
    const address = edge[key];
    if (address !== undefined && (parseHostAddress(address) === undefined || isIP(address) !== family))
      return { key, cause: `must be the IPv${family} address of one interface, not ${quoted(address)}` };
  }
  if (nextHop !== undefined) {
    if (gateway === undefined) return { key: "nextHop", cause: "needs a gateway, from which the switch asks for it" };
    if (nextHopMac !== undefined) return { key: "nextHop", cause: "cannot go with a fixed MAC address; give one" };
    if (isInside(nextHop, `${gateway}/${family === 4 ? 32 : 128}`))
      return { key: "nextHop", cause: "must be the site's router, not the gateway itself" };
  } else if (gateway !== undefined && nextHopMac === undefined)
    if (!isInside(gateway, prefix) && !isInside(gateway, "fe80::/10"))
      return { key: "gateway", cause: `must lie in ${prefix}, unless a next hop leads there` };
  return undefined;
}

export function encapsulationFault(encapsulation: Encapsulation): KeyFault<Encapsulation> | undefined {
  const { kind, key, fromAddress, toAddress } = encapsulation;
  if (!isEncapsulationKind(kind)) return { key: "kind", cause: `must be vxlan, geneve or gre, not ${quoted(kind)}` };
  if (key !== undefined && key > ENCAPSULATIONS[kind])
    return { key: "key", cause: `must be at most ${ENCAPSULATIONS[kind]} for ${kind}` };
  for (const end of ["fromAddress", "toAddress"] as const) {
    const address = encapsulation[end];
    if (address !== undefined && parseHostAddress(address) === undefined)
      return { key: end, cause: `must be the address of one interface, not ${quoted(address)}` };
  }
  if (fromAddress !== undefined && toAddress !== undefined && isIP(fromAddress) !== isIP(toAddress))
    return { key: "toAddress", cause: "must be of the same family as the other end's" };
  return undefined;
}

/** As the other end of the circuit sees it. */
export function reversed({ kind, fromAddress, toAddress, key }: Encapsulation): Encapsulation {
  return { kind, fromAddress: toAddress, toAddress: fromAddress, key };
}
