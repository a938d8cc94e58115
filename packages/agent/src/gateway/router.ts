// What a gateway does with the few packets that its switch cannot handle alone.
import {
  answer,
  echoReply,
  errorAbout,
  ethTypeOf,
  familyOf,
  frameBytes,
  IP_PROTOCOL,
  ipBytes,
} from "@sentinel/openflow";
import { isHostMac, parseFrame, parseIp, parseResolution, question, THROUGH_TABLES } from "@sentinel/openflow";
import type { Frame, IpPacket, PacketIn, ParsedIp, Resolution } from "@sentinel/openflow";
import { gatewayMacOf, gatewaysOn, TABLE, type Segment, type WiredSwitch } from "@sentinel/rules";
import { edgeTowards, gatewayFor, isGateway, isNextHop, mayBeNeighbour } from "./addressing.ts";
import type { NeighbourTable } from "./neighbour-table.ts";
import { Searches } from "./searches.ts";

export interface RouterPorts {
  sendPacket(port: number, frame: Buffer): void;
  isLive(port: number): boolean;
}

/** For one switch under one plan. It changes the table of neighbours and sends frames, and writes no rule. */
export class Router {
  readonly #at: WiredSwitch;
  readonly #mac: string;
  readonly #neighbours: NeighbourTable;
  readonly #ports: RouterPorts;
  readonly #searches = new Searches();

  constructor(at: WiredSwitch, neighbours: NeighbourTable, ports: RouterPorts) {
    this.#at = at;
    this.#mac = gatewayMacOf(at);
    this.#neighbours = neighbours;
    this.#ports = ports;
  }

  receive({ inPort, table, frame: bytes }: PacketIn, nowMs: number): void {
    const frame = parseFrame(bytes);
    if (!frame) return;
    if (table === TABLE.admit) this.#fromSegment({ port: inPort, vlan: frame.vlan }, frame, nowMs);
    else {
      const packet = parseIp(frame);
      if (packet) this.#towardsSite(packet, nowMs);
    }
  }

  /** Puts the questions that are due, and gives up on the addresses that nobody has. */
  tick(nowMs: number): void {
    const { again, failed } = this.#searches.takeDue(nowMs);
    for (const { segment, address } of again) this.#ask(segment, address);
    for (const { segment, address, waiting } of failed) {
      const gateway = gatewayFor(this.#at, segment, address);
      if (gateway) for (const packet of waiting) this.#route(errorAbout(packet, "hostUnreachable", gateway));
    }
    for (const { neighbour, askAll } of this.#neighbours.takeDue(nowMs, ({ port }) => this.#ports.isLive(port)))
      this.#ask(neighbour, neighbour.address, askAll ? undefined : neighbour.mac);
    // A router is looked for before any packet needs it.
    for (const edge of this.#at.edges)
      if (edge.nextHop !== undefined && !this.#neighbours.find(edge, edge.nextHop))
        this.#search(edge, edge.nextHop, nowMs);
  }

  #fromSegment(segment: Segment, frame: Frame, nowMs: number): void {
    if (!isHostMac(frame.fromMac)) return;
    const resolution = parseResolution(frame);
    if (resolution) {
      this.#resolve(segment, resolution, nowMs);
      return;
    }
    const packet = parseIp(frame);
    const gateway = packet && gatewayFor(this.#at, segment, packet.source);
    if (!packet || gateway === undefined) return;
    const isForGateway = isGateway(this.#at, packet.destination);
    const reply = isForGateway ? replyTo(packet) : packet.ttl <= 1 && errorAbout(packet, "timeExceeded", gateway);
    if (reply) this.#send(segment, this.#frameOf(reply, frame.fromMac));
  }

  #resolve(segment: Segment, { address, mac, wanted }: Resolution, nowMs: number): void {
    const neighbour = { ...segment, address, mac };
    const isForGateway = wanted !== undefined && gatewaysOn(this.#at, segment, familyOf(wanted)).includes(wanted);
    if (isForGateway && isHostMac(mac)) this.#send(segment, answer({ address: wanted, mac: this.#mac }, neighbour));
    if (!mayBeNeighbour(this.#at, neighbour) || this.#neighbours.hear(neighbour, nowMs)) return;

    const isRouter = isNextHop(this.#at, neighbour);
    const search = wanted === undefined || isRouter ? this.#searches.finish(segment, address) : undefined;
    if (search ?? isRouter) this.#neighbours.add(neighbour, isRouter, nowMs);
    // Only a sender that answers in turn gets entries, so that a flood of made-up ones changes no rule.
    else if (isForGateway && this.#searches.start(segment, address, nowMs)) this.#ask(segment, address, mac);
    for (const packet of search?.waiting ?? []) this.#send(segment, this.#frameOf(packet, mac));
  }

  #towardsSite(packet: ParsedIp, nowMs: number): void {
    if (isGateway(this.#at, packet.destination)) {
      this.#route(replyTo(packet));
      return;
    }
    const edge = edgeTowards(this.#at, packet.destination);
    if (!edge) return;
    const address = edge.nextHop ?? packet.destination;
    const known = this.#neighbours.find(edge, address);
    // Its entry is still on the way to the switch.
    if (known) this.#send(edge, this.#frameOf(packet, known.mac));
    else this.#search(edge, address, nowMs, packet);
  }

  #search(segment: Segment, address: string, nowMs: number, packet?: ParsedIp): void {
    if (this.#searches.start(segment, address, nowMs, packet)) this.#ask(segment, address);
  }

  #ask(segment: Segment, wanted: string, knownMac?: string): void {
    const address = gatewayFor(this.#at, segment, wanted);
    if (address !== undefined) this.#send(segment, question({ address, mac: this.#mac }, wanted, knownMac));
  }

  /** Wherever the plan leads it. */
  #route(packet: IpPacket | undefined): void {
    if (packet) this.#send({ port: THROUGH_TABLES }, this.#frameOf(packet, this.#mac));
  }

  #frameOf(packet: IpPacket | ParsedIp, toMac: string): Omit<Frame, "vlan"> {
    const payload = "bytes" in packet ? packet.bytes : ipBytes(packet);
    return { fromMac: this.#mac, toMac, ethType: ethTypeOf(packet.source), payload };
  }

  #send({ port, vlan }: Segment, frame: Omit<Frame, "vlan">): void {
    this.#ports.sendPacket(port, frameBytes({ ...frame, vlan }));
  }
}

/** A gateway answers ping, and has no UDP port open, which is how traceroute knows that it has arrived. */
function replyTo(packet: ParsedIp): IpPacket | undefined {
  return packet.protocol === IP_PROTOCOL.udp
    ? errorAbout(packet, "portUnreachable", packet.destination)
    : echoReply(packet);
}
