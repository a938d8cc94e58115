// What the edge ports lead to: one host, a site's own switch with a host on each VLAN, or nothing.
import type { WiredSwitch, Wiring } from "@sentinel/rules";
import { bringUp } from "./cables.ts";
import type { HostPlace } from "./host.ts";
import type { Namespace } from "./namespace.ts";
import type { OpenVswitch } from "./open-vswitch.ts";

export interface EdgePort {
  readonly switch: WiredSwitch;
  readonly port: number;
  readonly device: string;
  /** One for each VLAN, and one for what is untagged. */
  readonly places: readonly HostPlace[];
}

export function edgePortsOf(wiring: Wiring): EdgePort[] {
  const ports = wiring.switches.flatMap((at) =>
    [...new Set(at.edges.map(({ port }) => port))].map((port) => ({ at, port })),
  );
  return ports.map(({ at, port }, position) => {
    const device = `edge${position}`;
    const edges = at.edges.filter((edge) => edge.port === port);
    const isTrunk = edges.some(({ vlan }) => vlan !== undefined);
    const places = [...new Set(edges.map(({ vlan }) => vlan))].map((vlan) => ({
      ...{ switch: at, port, vlan, edges: edges.filter((edge) => edge.vlan === vlan) },
      device: isTrunk ? `${device}v${vlan ?? 0}` : device,
    }));
    return { switch: at, port, device, places };
  });
}

/** The hosts have made their own cables. This makes the rest, and brings all of them up. */
export async function connectEdgePorts(
  ports: readonly EdgePort[],
  hosts: readonly HostPlace[],
  namespace: Namespace,
  ovs: OpenVswitch,
): Promise<void> {
  const hostDevices = new Set(hosts.map(({ device }) => device));
  const indirect = ports.filter(({ device }) => !hostDevices.has(device));
  await namespace.ip([
    ...indirect.flatMap(({ device }) => [
      `link add ${device} type veth peer name ${device}x`,
      ...[device, `${device}x`].flatMap(bringUp),
    ]),
    ...[...hostDevices].flatMap(bringUp),
  ]);
  const siteSwitches = indirect.flatMap(({ device, places }) => {
    const bridge = `${device}lan`;
    const accessPorts = places
      .filter((place) => hostDevices.has(place.device))
      .map((place) => ["add-port", bridge, place.device, `tag=${place.vlan ?? 0}`]);
    return accessPorts.length > 0
      ? [...ovs.plainBridge(bridge), ["add-port", bridge, `${device}x`], ...accessPorts]
      : [];
  });
  if (siteSwitches.length > 0) await ovs.configure(siteSwitches);
}
