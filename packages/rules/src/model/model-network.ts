import { CONTROLLER } from "@sentinel/openflow";
import { neighbourTag } from "../site/neighbours.ts";
import { gatewayMacOf, hasNeighbours } from "../site/segments.ts";
import type { WiredLink, WiredSwitch } from "../wiring.ts";
import type { FlowTable } from "./flow-table.ts";
import { appended, has, NOTHING } from "./short-lists.ts";
import { arrivalOf, Follower, type Arrival, type Crossing, type Loss, type Reaction } from "./follow.ts";
import type { ModelSwitch, Outcome } from "./model-switch.ts";
import { labelOf } from "./packet.ts";
import type { Probe } from "./probes.ts";

export interface Walk {
  /** The share of the packets that crossed each link. */
  readonly shares: Map<WiredLink, number>;
  readonly losses: Loss[];
}

type Sent = Extract<Outcome, { port: number }>;

export type PortIsLive = (at: WiredSwitch, port: number) => boolean;

/** The ports of one switch, and which of them have been asked about. */
class Ports {
  readonly at: WiredSwitch;
  asked: readonly number[] = NOTHING;
  readonly #isLive: PortIsLive;

  constructor(at: WiredSwitch, isLive: PortIsLive) {
    this.at = at;
    this.#isLive = isLive;
  }

  isLive(port: number): boolean {
    if (!has(this.asked, port)) this.asked = appended(this.asked, port);
    return this.#isLive(this.at, port);
  }
}

/** Model switches joined by links. Switches are known by their datapath ids. */
export class ModelNetwork {
  readonly #switches: ReadonlyMap<string, ModelSwitch>;
  readonly #links: readonly WiredLink[];
  /** By switch, then by port: the position of the link that leaves there. */
  readonly #exits = new Map<string, Map<number, number>>();
  readonly #follower: Follower;
  readonly #miscabled: ReadonlySet<string>;

  /** A miscabled circuit looks live to its switches, and loses all that they send into it. */
  constructor(
    links: readonly WiredLink[],
    switches: ReadonlyMap<string, ModelSwitch>,
    miscabled: Iterable<string> = [],
  ) {
    this.#miscabled = new Set(miscabled);
    this.#switches = switches;
    this.#links = links;
    this.#follower = new Follower(links.length);
    links.forEach(({ from }, position) => {
      const byPort = this.#exits.get(from.switch.datapathId) ?? new Map<number, number>();
      this.#exits.set(from.switch.datapathId, byPort.set(from.port, position));
    });
  }

  get linkCount(): number {
    return this.#links.length;
  }

  linkFrom({ datapathId }: WiredSwitch, port: number): WiredLink | undefined {
    const position = this.#exits.get(datapathId)?.get(port);
    return position === undefined ? undefined : this.#links[position];
  }

  /** Follows every way that the probe's packets can take. */
  walk(probe: Probe, isLive: PortIsLive): Walk {
    const { ingress, inPort } = probe;
    if (!isLive(ingress, inPort)) return { shares: new Map(), losses: [dropped(ingress, 1, `port ${inPort} is down`)] };
    this.#follower.follow(startOf(probe), { reactionTo: (arrival) => this.react(arrival, isLive) });
    const { shares, losses } = this.#follower;
    return { shares: new Map(shares.entries().map(([link, share]) => [this.#links[link], share])), losses };
  }

  /** One hop of a walk. `standIn` takes the place of one of the switch's tables. */
  react({ switch: at, port: inPort, packet, probe }: Arrival, isLive: PortIsLive, standIn?: FlowTable): Reaction {
    const model = this.#switches.get(at.datapathId);
    if (!model) {
      const unknown: Loss = { kind: "unknown", share: 1, at: at.name, cause: "its rules are not known" };
      return { ways: [unknown], askedPorts: [], lastTable: 0 };
    }
    const ports = new Ports(at, isLive);
    const { outcomes, lastTable } = model.receive(packet, inPort, ports, standIn);
    let ways: Reaction["ways"] = NOTHING;
    for (const outcome of outcomes) {
      const way = this.#wayOf(outcome, probe, ports, isLive);
      if (way) ways = appended(ways, way);
    }
    return { ways, askedPorts: ports.asked, lastTable };
  }

  /** Undefined if the packets are delivered. */
  #wayOf(outcome: Outcome, probe: Probe, ports: Ports, isLive: PortIsLive): Crossing | Loss | undefined {
    const { share } = outcome;
    const { at } = ports;
    if ("dropCause" in outcome) {
      const dead = new Set(outcome.deadPorts?.flatMap((port) => this.linkFrom(at, port)?.circuit ?? []));
      return dropped(at, share, dead.size > 0 ? downText([...dead]) : outcome.dropCause);
    }
    const position = this.#exits.get(at.datapathId)?.get(outcome.port);
    if (position === undefined) {
      const port = outcome.port === CONTROLLER ? probe.edge.port : outcome.port;
      const cause = ports.isLive(port) ? misdelivery(probe, at, outcome) : `port ${port} is down`;
      return cause === undefined ? undefined : dropped(at, share, cause);
    }
    const link = this.#links[position];
    const { circuit, to } = link;
    if (this.#miscabled.size > 0 && this.#miscabled.has(circuit))
      return dropped(at, share, `circuit ${circuit} is miscabled`);
    if (!ports.isLive(outcome.port) || !isLive(to.switch, to.port)) return dropped(at, share, downText([circuit]));
    return { share, link, position, next: arrivalOf(probe, to.switch, to.port, outcome.packet) };
  }
}

export const startOf = (probe: Probe): Arrival => arrivalOf(probe, probe.ingress, probe.inPort, probe.packet);

const dropped = (at: WiredSwitch, share: number, cause: string): Loss => ({
  kind: "dropped",
  share,
  at: at.name,
  cause,
});

export const downText = (circuits: readonly string[]): string =>
  circuits.length === 1 ? `circuit ${circuits[0]} is down` : `circuits ${circuits.join(", ")} are down`;

function misdelivery(probe: Probe, at: WiredSwitch, { port, packet, metadata }: Sent): string | undefined {
  const { egress, edge } = probe;
  // Where it has no entry for a neighbour, the switch asks the agent to find one on the edge that the tag names.
  const isHandedOver =
    port === CONTROLLER && hasNeighbours(edge) && metadata === neighbourTag(edge, edge.nextHop).value;
  if (port === CONTROLLER && !isHandedOver) return "it goes to the agent, the wrong way";
  if (at.datapathId !== egress.datapathId || (!isHandedOver && (port !== edge.port || hasNeighbours(edge))))
    return `it leaves by port ${isHandedOver ? edge.port : port}, the wrong way`;
  if (labelOf(packet) !== (isHandedOver ? undefined : edge.vlan))
    return edge.vlan === undefined ? "it leaves with its label on" : "it leaves in the wrong VLAN";
  if ((probe.packet.ttl ?? 0) - (packet.ttl ?? 0) !== Number(probe.isRouted)) return "it leaves with the wrong TTL";
  const isAddressed =
    packet.ethDst === (edge.nextHopMac ?? probe.packet.ethDst) &&
    packet.ethSrc === (edge.gateway === undefined ? undefined : gatewayMacOf(egress));
  return isHandedOver || isAddressed ? undefined : "it leaves with the wrong MAC address";
}
