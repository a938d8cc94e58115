// The one way to set a switch up: `sentinel setup` prints it, and the lab runs it.
import { isAbsolute } from "node:path/posix";
import { quoted } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { portsOf, setupFault, switchIn, type SwitchPort, type TunnelEnd } from "./ports.ts";
import { shellLine } from "./quoting.ts";

/** Room for a label on a packet of 1,500 bytes. */
export const CIRCUIT_MTU = 1504;
export const DEFAULT_BFD_INTERVAL_MS = 100;
/** Where Open vSwitch addresses its BFD packets. Unless told to expect it, a port takes in anyone's BFD. */
const BFD_MAC = "00:23:20:00:00:01";
/** So that a switch finds a new agent within a second, and shares out among its ports what it sends to the agent. */
const CONTROLLER_SETTINGS = ["max_backoff=1000", "controller_rate_limit=2000", "controller_burst_limit=500"];

export interface SetupOptions {
  readonly bridge: string;
  /** Default: as it is, which for a new bridge is the kernel's. */
  readonly datapathType?: string;
  /** As Open vSwitch writes them, such as ssl:192.0.2.10:6653. With none, the bridge keeps those that it has. */
  readonly controllers?: readonly string[];
  /** Paths on the switch. */
  readonly tls?: { readonly key: string; readonly cert: string; readonly ca: string };
  readonly bfdIntervalMs?: number;
  /** Default: all. A tunnel circuit has BFD whatever this says, because without it a tunnel never looks down. */
  readonly hasBfd?: (circuit: string) => boolean;
}

export interface Setup {
  readonly ports: readonly (SwitchPort & { readonly underlayMtu?: number })[];
  /** The words of each ovs-vsctl command. */
  readonly commands: readonly (readonly string[])[];
  /** The same, for a POSIX shell. */
  readonly lines: readonly string[];
}

/** For a labelled packet of full size, its Ethernet header, and the tunnel's own headers. */
export function underlayMtu({ kind, remote, key }: Pick<TunnelEnd, "kind" | "remote" | "key">): number {
  const [ethernet, ip, udp] = [14, remote.includes(":") ? 40 : 20, 8];
  return CIRCUIT_MTU + ethernet + ip + (kind !== "gre" ? udp + 8 : key === undefined ? 4 : 8);
}

/** One ovs-vsctl transaction: it happens whole or not at all, and a second run changes nothing. */
export function setupOf(network: Network, switchName: string, options: SetupOptions): Setup {
  const { bridge, controllers = [] } = options;
  if (!/^\w[\w.-]{0,14}$/.test(bridge))
    throw setupFault(`a bridge's name has up to 15 letters, digits, dots and hyphens, unlike ${quoted(bridge)}`);
  const at = switchIn(network, switchName);
  const ports = portsOf(network, at, bridge).map((port) => ({
    ...port,
    underlayMtu: port.tunnel && underlayMtu(port.tunnel),
  }));
  if (ports.some((port) => port.interface === bridge))
    throw setupFault(`switch ${at.name} has an interface called ${bridge}; give the bridge another name`);

  const commands = [
    ...bridgeCommands(at.name, at.datapathId, options),
    ...ports.flatMap((port) => portCommands(port, options)),
    ...tlsCommands(options),
    ...(controllers.length > 0 ? controllerCommands(bridge, controllers) : []),
  ];
  const lines = [
    `# switch ${at.name}`,
    ...ports.map(({ number, circuit, underlayMtu: mtu }) => {
      const needs = mtu === undefined ? "" : `, whose underlay needs an MTU of ${mtu}`;
      return `#   port ${number}: ${circuit === undefined ? "edge" : `circuit ${circuit}`}${needs}`;
    }),
    "ovs-vsctl \\",
    ...commands.map((words, position) => `  -- ${shellLine(words)}${position < commands.length - 1 ? " \\" : ""}`),
  ];
  return { ports, commands, lines };
}

function bridgeCommands(
  name: string,
  datapathId: string | undefined,
  { bridge, datapathType }: SetupOptions,
): string[][] {
  if (datapathId === undefined) throw setupFault(`switch ${name} has no datapathId; add it to the network`);
  if (/^0+$/.test(datapathId)) throw setupFault(`switch ${name} has datapathId 0, which Open vSwitch does not take`);
  const set = ["set", "bridge", bridge];
  return [
    ["--may-exist", "add-br", bridge],
    ...(datapathType === undefined ? [] : [[...set, `datapath_type=${datapathType}`]]),
    // Otherwise a bridge floods: all frames once it has lost its agents, and even with them, those of in-band control.
    [...set, "fail_mode=secure", "other-config:disable-in-band=true"],
    [...set, "protocols=OpenFlow13", `other-config:datapath-id=${datapathId}`],
  ];
}

function portCommands({ number, interface: name, circuit, tunnel }: SwitchPort, options: SetupOptions): string[][] {
  const { bridge, bfdIntervalMs = DEFAULT_BFD_INTERVAL_MS, hasBfd = () => true } = options;
  const set = ["set", "interface", name];
  const bfd = [`bfd:min_tx=${bfdIntervalMs}`, `bfd:min_rx=${bfdIntervalMs}`, `bfd:bfd_remote_dst_mac=${BFD_MAC}`];
  const isWatched = circuit !== undefined && (tunnel !== undefined || hasBfd(circuit));
  return [
    ["--may-exist", "add-port", bridge, name],
    [...set, `ofport_request=${number}`, ...(circuit !== undefined && !tunnel ? [`mtu_request=${CIRCUIT_MTU}`] : [])],
    ...(tunnel ? tunnelCommands(name, tunnel) : []),
    [...set, `bfd:enable=${isWatched}`, ...(isWatched ? bfd : [])],
  ];
}

function tunnelCommands(name: string, { kind, local, remote, key }: TunnelEnd): string[][] {
  const type = kind === "gre" && remote.includes(":") ? "ip6gre" : kind;
  const options = Object.entries({ remote_ip: remote, local_ip: local, key, tos: "inherit" });
  const given = options.flatMap(([option, value]) => (value === undefined ? [] : [`options:${option}=${value}`]));
  const absent = options.flatMap(([option, value]) => (value === undefined ? [option] : []));
  return [
    ["set", "interface", name, `type=${type}`, ...given],
    ...(absent.length > 0 ? [["remove", "interface", name, "options", ...absent]] : []),
  ];
}

function tlsCommands({ tls }: SetupOptions): string[][] {
  if (!tls) return [];
  const files = [tls.key, tls.cert, tls.ca];
  // Open vSwitch accepts a relative path, and then says only in its log that the file is missing.
  const relative = files.find((file) => !isAbsolute(file));
  if (relative !== undefined) throw setupFault(`${quoted(relative)} must be an absolute path on the switch`);
  return [["set-ssl", ...files]];
}

/** A bridge's first controller wipes its rules. Setting the same ones again keeps the rules and the connections. */
export function controllerCommands(bridge: string, targets: readonly string[]): string[][] {
  const idOf = (position: number): string => `@${bridge}-agent${position}`;
  return [
    ...targets.map((target, position) => [
      ...[`--id=${idOf(position)}`, "create", "controller", `target=${JSON.stringify(target)}`],
      ...CONTROLLER_SETTINGS,
    ]),
    ["set", "bridge", bridge, `controller=${targets.map((_, position) => idOf(position)).join()}`],
  ];
}
