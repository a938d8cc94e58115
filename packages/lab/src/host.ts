import type { Socket } from "node:dgram";
import { fileURLToPath } from "node:url";
import { addressesOf, Prefix, type WiredSwitch, type Wiring } from "@sentinel/rules";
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

/** What stands behind one edge port. */
export interface HostSpec {
  readonly switch: WiredSwitch;
  readonly port: number;
  /** The switch's end of its cable. */
  readonly device: string;
  readonly mac: string;
  readonly ranges: readonly Prefix[];
}

export interface Host extends HostSpec {
  /** For the families that it has addresses of. */
  readonly sockets: ReadonlyMap<4 | 6, Socket>;
}

export function hostSpecs(wiring: Wiring): HostSpec[] {
  const specs: HostSpec[] = [];
  for (const at of wiring.switches)
    for (const port of new Set(at.edges.map((edge) => edge.port))) {
      const edges = at.edges.filter((edge) => edge.port === port);
      const [{ nextHopMac }] = edges;
      const ranges = edges.flatMap((edge) =>
        edge.nextHopMac === nextHopMac ? (rangeIn(edge.prefix, wiring) ?? []) : [],
      );
      specs.push({ switch: at, port, device: `edge${specs.length}`, mac: nextHopMac ?? DEFAULT_MAC, ranges });
    }
  return specs;
}

function rangeIn(prefix: Prefix, wiring: Wiring): Prefix | undefined {
  const free = addressesOf(
    prefix,
    wiring,
    TEST_RANGES.find((range) => prefix.contains(range)),
  );
  return free?.part(Math.max(0, Math.log2(free.size) - ADDRESS_BITS), 0);
}

/** Gives the host a namespace, and a cable to the switches' namespace that is its only way out. */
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
    await namespace.ip([
      `link add eth0 address ${spec.mac} type veth peer name ${spec.device} netns ${switches.pid}`,
      "link set lo up",
      "link set eth0 up",
      ...spec.ranges.flatMap((range) => [
        `address add ${range.addressAt(0)} dev eth0${range.family === 6 ? " nodad" : ""}`,
        ...(range.size > 1 ? [`route add local ${range.toString()} dev lo`] : []),
      ]),
      ...families.flatMap((family) => [
        `neighbour add ${GATEWAYS[family]} lladdr ${DEFAULT_MAC} dev eth0 nud permanent`,
        `route add default via ${GATEWAYS[family]} dev eth0 onlink`,
      ]),
    ]);
    // Otherwise UDP checksums are left for hardware to fill in, and the receiver drops every packet.
    await namespace.run(["ethtool", "-K", "eth0", "tx", "off"]);
    return { ...spec, sockets };
  } catch (error) {
    for (const socket of sockets.values()) socket.close();
    throw error;
  } finally {
    helper.kill("SIGKILL");
  }
}
