// Where everything is plugged in: what rules need to know beyond what planning does.
import { edgeFault, MAX_PORT } from "@sentinel/model";
import {
  SentinelError,
  type Edge,
  type Encapsulation,
  type Link,
  type Switch,
  type SwitchLimits,
  type WholePlan,
} from "@sentinel/proto";
import { Prefix } from "./prefix.ts";

export interface WiredEdge {
  readonly prefix: Prefix;
  readonly port: number;
  readonly nextHopMac: string | undefined;
  readonly vlan?: number | undefined;
  /** Both as a switch writes them: IPv6 as in RFC 5952. */
  readonly gateway?: string | undefined;
  readonly nextHop?: string | undefined;
}

export interface WiredSwitch {
  readonly name: string;
  readonly datapathId: string;
  readonly edges: readonly WiredEdge[];
  readonly limits: SwitchLimits;
}

export interface LinkEnd {
  readonly switch: WiredSwitch;
  readonly port: number;
}

export interface WiredLink {
  readonly circuit: string;
  readonly from: LinkEnd;
  readonly to: LinkEnd;
  readonly encapsulation?: Encapsulation | undefined;
}

/** Switches and links are in the order of the plan's network. */
export interface Wiring {
  readonly switches: readonly WiredSwitch[];
  readonly links: readonly WiredLink[];
  readonly switchNamed: (name: string) => WiredSwitch;
}

const fault = (message: string): SentinelError => new SentinelError("invalid-argument", message);
const unknown = (what: string): SentinelError => fault(`${what}; add it to the network, and plan again`);

/** Refuses a plan that leaves an id, a port or a prefix open, or gives one twice. */
export function wiringOf({ network, flows }: Pick<WholePlan, "network" | "flows">): Wiring {
  const switches = new Map(network.switches.map((each) => [each.name, wireSwitch(each)]));
  const switchNamed = (name: string): WiredSwitch => {
    const found = switches.get(name);
    if (!found) throw new SentinelError("not-found", `no switch is named ${JSON.stringify(name)}`);
    return found;
  };
  const endOf = ({ circuit }: Link, name: string, port: number | undefined): LinkEnd => ({
    switch: switchNamed(name),
    port: checkPort(port, `circuit ${circuit} at switch ${name}`),
  });
  const links = network.links.map((link) => ({
    circuit: link.circuit,
    from: endOf(link, link.from, link.fromPort),
    to: endOf(link, link.to, link.toPort),
    encapsulation: link.encapsulation,
  }));
  for (const { ingress, egress } of flows)
    for (const name of [ingress, egress])
      if (switchNamed(name).edges.length === 0) throw unknown(`switch ${name} has a demand but no edge prefix`);

  const wiring = { switches: [...switches.values()], links, switchNamed };
  checkUnique(wiring);
  return wiring;
}

function wireSwitch({ name, datapathId, edges, limits = {} }: Switch): WiredSwitch {
  if (datapathId === undefined) throw unknown(`switch ${name} has no datapathId`);
  if (!/^[\da-f]{16}$/.test(datapathId))
    throw fault(`the datapathId of switch ${name} is not 16 lower-case hexadecimal digits`);
  return { name, datapathId, limits, edges: edges.map((edge) => wireEdge(name, edge)) };
}

function wireEdge(switchName: string, edge: Edge): WiredEdge {
  const { prefix, port, nextHopMac, vlan } = edge;
  const what = `edge ${prefix} of switch ${switchName}`;
  if (nextHopMac !== undefined && !/^[\da-f]{2}(:[\da-f]{2}){5}$/.test(nextHopMac))
    throw fault(`the nextHopMac of ${what} is not like 02:00:00:00:00:0a`);
  const parsed = parseEdgePrefix(switchName, prefix);
  const flaw = edgeFault(edge);
  if (flaw) throw fault(`the ${flaw.key} of ${what} ${flaw.cause}`);
  const [gateway, nextHop] = [edge.gateway, edge.nextHop].map((text) => text && Prefix.ofAddress(text).addressAt(0));
  return { prefix: parsed, port: checkPort(port, what), nextHopMac, vlan, gateway, nextHop };
}

export function parseEdgePrefix(switchName: string, prefix: string): Prefix {
  try {
    return Prefix.parse(prefix);
  } catch {
    throw fault(`edge ${JSON.stringify(prefix)} of switch ${switchName} is not a prefix such as 10.1.0.0/16`);
  }
}

function checkPort(port: number | undefined, what: string): number {
  if (port === undefined) throw unknown(`${what} has no port`);
  if (!Number.isInteger(port) || port < 1 || port > MAX_PORT) throw fault(`${what} cannot have port ${port}`);
  return port;
}

function checkUnique({ switches, links }: Wiring): void {
  const users = new Map<string, string>();
  const claim = (what: string, user: string, mayRepeat = false): void => {
    const first = users.get(what);
    if (first !== undefined && !(mayRepeat && first === user)) throw fault(`${what} is given to ${first} and ${user}`);
    users.set(what, user);
  };
  for (const { name, datapathId, edges } of switches) {
    claim(`datapathId ${datapathId}`, name);
    for (const { prefix, port } of edges) {
      claim(`prefix ${prefix.toString()}`, name);
      claim(`port ${port} of switch ${name}`, "an edge", true);
    }
  }
  for (const { circuit, from, to } of links)
    for (const end of [from, to]) {
      claim(`port ${end.port} of switch ${end.switch.name}`, `circuit ${circuit}`, true);
      claim(`the end of circuit ${circuit} at switch ${end.switch.name}`, `port ${end.port}`, true);
    }
}
