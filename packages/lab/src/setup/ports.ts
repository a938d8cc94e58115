// A switch's ports as the network file has them, checked against what Open vSwitch takes.
import { didYouMean, isEncapsulationKind, quoted, type EncapsulationKind } from "@sentinel/model";
import { SentinelError, type Encapsulation, type Network, type Switch } from "@sentinel/proto";

export const MAX_OVS_PORT = 0xfeff;

export interface TunnelEnd {
  readonly kind: EncapsulationKind;
  readonly local: string | undefined;
  readonly remote: string;
  readonly key: number | undefined;
}

export interface SwitchPort {
  readonly number: number;
  readonly interface: string;
  /** Undefined for an edge port. */
  readonly circuit?: string;
  readonly tunnel?: TunnelEnd;
}

export const setupFault = (message: string): SentinelError => new SentinelError("invalid-argument", message);

export function switchIn({ switches }: Network, name: string): Switch {
  const found = switches.find((each) => each.name === name);
  if (found) return found;
  const hint = didYouMean(
    name,
    switches.map((each) => each.name),
  );
  throw new SentinelError("not-found", `no switch is named ${quoted(name)}${hint}`);
}

function checked(what: string, number: number | undefined, name: string | undefined): SwitchPort {
  if (number === undefined) throw setupFault(`${what} has no port; add it to the network`);
  if (number > MAX_OVS_PORT)
    throw setupFault(`${what} has port ${number}; those of Open vSwitch end at ${MAX_OVS_PORT}`);
  if (name === undefined) throw setupFault(`${what} has no interface; add it to the network`);
  if (name.startsWith("-"))
    throw setupFault(`${what} has interface ${quoted(name)}, which ovs-vsctl takes for an option`);
  return { number, interface: name };
}

function tunnelEnd(what: string, { kind, key }: Encapsulation, local?: string, remote?: string): TunnelEnd {
  if (!isEncapsulationKind(kind)) throw setupFault(`${what} cannot be a ${quoted(kind)} tunnel`);
  if (remote === undefined)
    throw setupFault(`${what} is a tunnel, but its far end has no address; add it to the network`);
  return { kind, key, local, remote };
}

/** By number. A tunnel's interface is made by the set-up, so one that has no name is called after the bridge. */
export function portsOf({ links }: Network, { name, edges }: Switch, bridge: string): SwitchPort[] {
  const circuitPorts = links.flatMap((link): SwitchPort[] => {
    if (link.from !== name && link.to !== name) return [];
    const [near, far] = link.from === name ? (["from", "to"] as const) : (["to", "from"] as const);
    const { circuit, encapsulation } = link;
    const what = `circuit ${circuit} at switch ${name}`;
    const number = link[`${near}Port`];
    const tunnel =
      encapsulation && tunnelEnd(what, encapsulation, encapsulation[`${near}Address`], encapsulation[`${far}Address`]);
    const device = link[`${near}Interface`] ?? (tunnel && `${bridge}-${number ?? 0}`);
    return [{ ...checked(what, number, device), circuit, tunnel }];
  });
  const edgePorts = edges.map((edge) => {
    const named = edge.interface === undefined ? edges.find((each) => each.port === edge.port && each.interface) : edge;
    return checked(`edge ${edge.prefix} of switch ${name}`, edge.port, named?.interface);
  });
  const all = [...circuitPorts, ...edgePorts];
  checkDistinct(name, all);
  return [...new Map(all.map((port) => [port.number, port])).values()].sort((a, b) => a.number - b.number);
}

function checkDistinct(switchName: string, ports: readonly SwitchPort[]): void {
  for (const port of ports) {
    const rival = ports.find((other) => (other.number === port.number) !== (other.interface === port.interface));
    if (rival)
      throw setupFault(
        `switch ${switchName} has port ${port.number} on ${quoted(port.interface)}, and port ${rival.number} on ${quoted(rival.interface)}; a port is one interface`,
      );
    const twin = ports.find(
      (other) =>
        other.number !== port.number && other.tunnel && JSON.stringify(other.tunnel) === JSON.stringify(port.tunnel),
    );
    if (twin)
      throw setupFault(
        `switch ${switchName} cannot tell circuits ${port.circuit ?? ""} and ${twin.circuit ?? ""} apart; give each its own key`,
      );
  }
}
