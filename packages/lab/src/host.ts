import type { Socket } from "node:dgram";
import { fileURLToPath } from "node:url";
import type { WholePlan } from "@sentinel/proto";
import { addressesOf, gatewayMacOf, Prefix, type WiredEdge, type WiredSwitch, type Wiring } from "@sentinel/rules";
import { Namespace, outputOf, type Processes } from "./namespace.ts";

export const UDP_PORT = 9000;
/** The hash that splits a flow ignores UDP ports, so a host answers to up to 2^12 addresses of each prefix. */
const ADDRESS_BITS = 12;
/** What hosts address their frames to. A host whose edge has a next-hop MAC takes only frames that were rewritten. */
const DEFAULT_MAC = "02:00:00:00:00:01";
/** They only key the static neighbour entry; nothing is sent to them. */
const GATEWAYS = { 4: "192.0.2.1", 6: "fe80::1" } as const;
/** Taken in place of a prefix as wide as a default route, whose first addresses no host can have. */
const TEST_RANGES = [Prefix.parse("198.18.0.0/15"), Prefix.parse("2001:db8::/32")];
const HELPER = fileURLToPath(new URL("./lab-host.js", import.meta.url));

/** Behind an edge port, or behind one VLAN of it. */
export interface HostPlace {
  readonly switch: WiredSwitch;
  readonly port: number;
  readonly vlan: number | undefined;
  readonly edges: readonly WiredEdge[];
  /** The far end of the host's cable. */
  readonly device: string;
}

/** A host that answers to whole ranges of addresses, and needs no gateway. */
export interface HostSpec extends HostPlace {
  readonly mac: string;
  readonly ranges: readonly Prefix[];
}

export interface Host extends HostSpec {
  /** For the families that it has addresses of. */
  readonly sockets: ReadonlyMap<4 | 6, Socket>;
}

export function hostSpec(place: HostPlace, wiring: Wiring): HostSpec {
  const [{ nextHopMac }] = place.edges;
  const ranges = place.edges.flatMap((edge) =>
    edge.nextHopMac === nextHopMac ? (rangeIn(edge.prefix, wiring) ?? []) : [],
  );
  return { ...place, mac: nextHopMac ?? DEFAULT_MAC, ranges };
}

/** A copy of the plan whose gateways know their host's MAC address. It has more addresses than they would learn. */
export function withFixedNeighbours(plan: WholePlan): WholePlan {
  const network = structuredClone(plan.network);
  for (const edge of network.switches.flatMap(({ edges }) => edges))
    if (edge.gateway !== undefined)
      Object.assign(edge, { nextHop: undefined, nextHopMac: edge.nextHopMac ?? DEFAULT_MAC });
  return { ...plan, network };
}

/** Lays a host's cable, which is its only way out, and then runs `settings` with `ip`. */
export async function plugIn(
  host: Namespace,
  switches: Namespace,
  device: string,
  mac: string | undefined,
  settings: readonly string[],
): Promise<void> {
  await host.ip([
    `link add eth0 ${mac === undefined ? "" : `address ${mac} `}type veth peer name ${device} netns ${switches.pid}`,
    "link set lo up",
    "link set eth0 up",
    ...settings,
  ]);
  // Otherwise checksums are left for hardware to fill in, and the receiver drops every packet.
  await host.run(["ethtool", "-K", "eth0", "tx", "off"]);
}

/** The addresses of a prefix that a host may take. */
export function rangeIn(prefix: Prefix, wiring: Wiring): Prefix | undefined {
  const free = addressesOf(
    prefix,
    wiring,
    TEST_RANGES.find((range) => prefix.contains(range)),
  );
  return free?.part(Math.max(0, Math.log2(free.size) - ADDRESS_BITS), 0);
}

/** Gives the host a namespace and a cable. */
export async function startHost(spec: HostSpec, switches: Namespace, processes: Processes): Promise<Host> {
  const families = [...new Set(spec.ranges.map(({ family }) => family))];
  const command = [process.execPath, HELPER, String(UDP_PORT), ...families.map((family) => `udp${family}`)];
  const helper = switches.start(["unshare", "--net", ...command], ["ignore", "ignore", "pipe", "ipc"]);
  const sockets = new Map<4 | 6, Socket>();
  const received = new Promise<void>((resolve) => {
    helper.on("message", (type, socket) => {
      sockets.set(type === "udp4" ? 4 : 6, (socket as Socket).unref());
      if (sockets.size === families.length) resolve();
    });
  });
  try {
    await Promise.race([received, outputOf(helper, "a host")]);
    const namespace = new Namespace(processes, helper.pid ?? 0);
    const routerMac = spec.edges.some(({ gateway }) => gateway) ? gatewayMacOf(spec.switch) : DEFAULT_MAC;
    await plugIn(namespace, switches, spec.device, spec.mac, [
      ...spec.ranges.flatMap((range) => [
        `address add ${range.addressAt(0)} dev eth0${range.family === 6 ? " nodad" : ""}`,
        ...(range.size > 1 ? [`route add local ${range.toString()} dev lo`] : []),
      ]),
      ...families.flatMap((family) => [
        `neighbour add ${GATEWAYS[family]} lladdr ${routerMac} dev eth0 nud permanent`,
        `route add default via ${GATEWAYS[family]} dev eth0 onlink`,
      ]),
    ]);
    return { ...spec, sockets };
  } catch (error) {
    for (const socket of sockets.values()) socket.close();
    throw error;
  } finally {
    helper.kill("SIGKILL");
  }
}
