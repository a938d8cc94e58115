import { CONTROLLER } from "@sentinel/openflow";
import { neighbourTag } from "../site/neighbours.ts";
import { gatewayMacOf, hasNeighbours } from "../site/segments.ts";
import type { LinkEnd, WiredLink, WiredSwitch } from "../wiring.ts";
import type { ModelSwitch, Outcome } from "./model-switch.ts";
import { labelOf, type Packet } from "./packet.ts";
import type { Probe } from "./probes.ts";

/** Where a share of a probe's packets ended, other than at their destination. */
export interface Loss {
  /** `unknown` is at a switch whose rules the model does not have. */
  readonly kind: "dropped" | "looped" | "unknown";
  readonly share: number;
  readonly at: string;
  readonly cause: string;
}

export interface Walk {
  /** The share of the packets that crossed each link. */
  readonly shares: Map<WiredLink, number>;
  readonly losses: Loss[];
  /** The walk would be the same with any other circuit down. */
  readonly dependsOn: Set<string>;
}

type Sent = Extract<Outcome, { port: number }>;

export type PortIsLive = (at: WiredSwitch, port: number) => boolean;

/** Model switches joined by links. Switches are known by their datapath ids. */
export class ModelNetwork {
  readonly #switches: ReadonlyMap<string, ModelSwitch>;
  readonly #linksFrom = new Map<string, Map<number, WiredLink>>();
  readonly #miscabled: ReadonlySet<string>;

  /** A miscabled circuit looks live to its switches, and loses all that they send into it. */
  constructor(
    links: readonly WiredLink[],
    switches: ReadonlyMap<string, ModelSwitch>,
    miscabled: Iterable<string> = [],
  ) {
    this.#miscabled = new Set(miscabled);
    this.#switches = switches;
    for (const link of links) {
      const { datapathId } = link.from.switch;
      const byPort = this.#linksFrom.get(datapathId) ?? new Map<number, WiredLink>();
      this.#linksFrom.set(datapathId, byPort.set(link.from.port, link));
    }
  }

  /** Follows every way that the probe's packets can take. */
  walk(probe: Probe, isLive: PortIsLive): Walk {
    const walk: Walk = { shares: new Map(), losses: [], dependsOn: new Set() };
    const trail: { link: WiredLink; label: number | undefined }[] = [];

    const visit = ({ switch: at, port: inPort }: LinkEnd, packet: Packet, share: number): void => {
      const lose = (kind: Loss["kind"], part: number, cause: string): void => {
        walk.losses.push({ kind, share: share * part, at: at.name, cause });
      };
      const links = this.#linksFrom.get(at.datapathId);
      const isLiveHere = (port: number): boolean => {
        const link = links?.get(port);
        if (link) walk.dependsOn.add(link.circuit);
        return isLive(at, port);
      };
      const model = this.#switches.get(at.datapathId);
      if (!model) lose("unknown", 1, "its rules are not known");

      for (const outcome of model?.receive(packet, inPort, isLiveHere) ?? []) {
        if ("dropCause" in outcome) {
          const dead = new Set(outcome.deadPorts?.flatMap((port) => links?.get(port)?.circuit ?? []));
          lose("dropped", outcome.share, dead.size > 0 ? downText([...dead]) : outcome.dropCause);
          continue;
        }
        const link = links?.get(outcome.port);
        const label = labelOf(outcome.packet);
        const port = outcome.port === CONTROLLER ? probe.edge.port : outcome.port;
        if (link && this.#miscabled.has(link.circuit))
          lose("dropped", outcome.share, `circuit ${link.circuit} is miscabled`);
        else if (!isLiveHere(port) || (link && !isLive(link.to.switch, link.to.port)))
          lose("dropped", outcome.share, link ? downText([link.circuit]) : `port ${port} is down`);
        else if (!link) {
          const cause = misdelivery(probe, at, outcome);
          if (cause !== undefined) lose("dropped", outcome.share, cause);
        } else if (trail.some((passed) => passed.link === link && passed.label === label))
          lose("looped", outcome.share, `it takes circuit ${link.circuit} again with the same label`);
        else {
          walk.shares.set(link, (walk.shares.get(link) ?? 0) + share * outcome.share);
          trail.push({ link, label });
          visit(link.to, outcome.packet, share * outcome.share);
          trail.pop();
        }
      }
    };

    const { ingress, inPort, packet } = probe;
    if (isLive(ingress, inPort)) visit({ switch: ingress, port: inPort }, packet, 1);
    else walk.losses.push({ kind: "dropped", share: 1, at: ingress.name, cause: `port ${inPort} is down` });
    return walk;
  }
}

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
