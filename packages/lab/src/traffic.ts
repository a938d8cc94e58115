import { randomInt } from "node:crypto";
import type { Socket } from "node:dgram";
import { setTimeout as sleep } from "node:timers/promises";
import type { Prefix } from "@sentinel/rules";
import { UDP_PORT, type Host } from "./host.ts";

/** Ethernet, IP and UDP. */
const HEADER_BYTES = { 4: 42, 6: 62 } as const;
/** The run's id and the packet's number. */
const TAG_BYTES = 8;
/** A connection sends this many packets in a row, so that there is something to reorder. */
const TRAIN = 4;
/** After a stall, a longer burst would overflow the switch's socket and be counted as the network's loss. */
const MAX_BURST = 24;
/** Multiples of it spread evenly over 0 to 1, which interleaves the streams. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

export interface Stream {
  readonly ingress: string;
  readonly egress: string;
  readonly packetsPerSecond: number;
  /** With its Ethernet header. */
  readonly frameBytes: number;
}

export interface SentPacket<Of extends Stream = Stream> {
  readonly stream: Of;
  /** On the clock of `performance.now`. */
  readonly sentMs: number;
  /** Undefined if it never reached the host that it was for. */
  arrivedMs?: number;
  /** A later packet of its connection arrived first. */
  wasOvertaken?: boolean;
}

/** One way for a stream's packets to go: from a host of its ingress to a prefix of its egress. */
interface Way {
  readonly from: Socket;
  readonly to: Socket;
  readonly range: Prefix;
}

interface Flight<Of extends Stream> extends SentPacket<Of> {
  readonly to: Socket;
  readonly connection: { lastArrived: number };
}

function waysBetween(senders: readonly Host[], receivers: readonly Host[]): Way[] {
  return senders.flatMap((sender) =>
    receivers.flatMap(({ ranges, sockets }) =>
      ranges.flatMap((range) => {
        const [from, to] = [sender.sockets.get(range.family), sockets.get(range.family)];
        return from && to ? [{ from, to, range }] : [];
      }),
    ),
  );
}

/** Numbered UDP packets between the hosts of a testbed. A stream whose ends share no address family sends none. */
export class Traffic<Of extends Stream = Stream> {
  readonly #id = randomInt(2 ** 32);
  readonly #sources: { stream: Of; ways: Way[]; sent: number; connection: { lastArrived: number } }[];
  readonly #flights: Flight<Of>[] = [];
  readonly #listeners: (readonly [Socket, (payload: Buffer) => void])[];
  #timer: NodeJS.Timeout | undefined;
  #arrivals = 0;

  constructor(hosts: readonly Host[], streams: readonly Of[]) {
    const hostsAt = new Map<string, Host[]>();
    for (const host of hosts) hostsAt.set(host.switch.name, [...(hostsAt.get(host.switch.name) ?? []), host]);
    this.#sources = streams
      .map((stream) => {
        const ways = waysBetween(hostsAt.get(stream.ingress) ?? [], hostsAt.get(stream.egress) ?? []);
        return { stream, ways, sent: 0, connection: { lastArrived: -1 } };
      })
      .filter(({ ways }) => ways.length > 0);
    this.#listeners = hosts
      .flatMap(({ sockets }) => [...sockets.values()])
      .map((socket) => [socket, (payload: Buffer) => this.#receive(socket, payload)] as const);
    for (const [socket, listener] of this.#listeners) socket.on("message", listener);
  }

  /** Sends each stream at its rate until `stop`, or for ten minutes at most. */
  start(): this {
    let total = 0;
    const bounds = this.#sources.map(({ stream }) => (total += stream.packetsPerSecond));
    this.#pace(total, total * 600, (number) => firstAbove(bounds, ((number * GOLDEN) % 1) * total));
    return this;
  }

  /** Sends the same few packets on every stream, each on a connection of its own, and stops. */
  async sweep(packetsEach: number, packetsPerSecond: number, patienceMs?: number): Promise<SentPacket<Of>[]> {
    const count = packetsEach * this.#sources.length;
    this.#pace(packetsPerSecond, count, (number) => Math.floor(number / packetsEach), 1);
    while (this.#timer) await sleep(5);
    return this.stop(patienceMs);
  }

  /** Waits until all packets have arrived, or until none has for `patienceMs`. */
  async stop(patienceMs = 300): Promise<SentPacket<Of>[]> {
    this.#halt();
    // Counted in turns of the timer, so that a stall of this process does not use the patience up.
    for (let quietMs = 0; this.#arrivals < this.#flights.length && quietMs < patienceMs;) {
      const before = this.#arrivals;
      await sleep(10);
      quietMs = this.#arrivals === before ? quietMs + 10 : 0;
    }
    for (const [socket, listener] of this.#listeners) socket.off("message", listener);
    return this.#flights;
  }

  #halt(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #pace(packetsPerSecond: number, count: number, sourceOf: (number: number) => number, train = TRAIN): void {
    let lastMs = performance.now();
    let due = 0;
    this.#timer = setInterval(() => {
      const nowMs = performance.now();
      due = Math.min(MAX_BURST, due + ((nowMs - lastMs) * packetsPerSecond) / 1000);
      lastMs = nowMs;
      try {
        for (; due >= 1 && this.#flights.length < count; due--) this.#send(sourceOf(this.#flights.length), train);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "ERR_SOCKET_DGRAM_NOT_RUNNING") throw error;
        // The testbed has been closed.
        this.#halt();
      }
      if (this.#flights.length >= count) this.#halt();
    }, 1);
  }

  #send(position: number, train: number): void {
    const source = this.#sources[position];
    const { stream, ways } = source;
    if (source.sent % train === 0) source.connection = { lastArrived: -1 };
    const connections = Math.floor(source.sent++ / train);
    const { from, to, range } = ways[connections % ways.length];

    const payload = Buffer.alloc(Math.max(TAG_BYTES, stream.frameBytes - HEADER_BYTES[range.family]));
    payload.writeUInt32BE(this.#id, 0);
    payload.writeUInt32BE(this.#flights.length, 4);
    // A packet that cannot be sent is counted as lost.
    from.send(payload, UDP_PORT, addressIn(range, Math.floor(connections / ways.length)), () => undefined);
    this.#flights.push({ stream, to, connection: source.connection, sentMs: performance.now() });
  }

  #receive(at: Socket, payload: Buffer): void {
    if (payload.length < TAG_BYTES || payload.readUInt32BE(0) !== this.#id) return;
    const number = payload.readUInt32BE(4);
    const flight = this.#flights.at(number);
    if (flight?.to !== at || flight.arrivedMs !== undefined) return;
    this.#arrivals++;
    flight.arrivedMs = performance.now();
    flight.wasOvertaken = number < flight.connection.lastArrived;
    flight.connection.lastArrived = Math.max(number, flight.connection.lastArrived);
  }
}

/** Working an address out takes longer than sending a packet. */
const knownAddresses = new WeakMap<Prefix, string[]>();

function addressIn(range: Prefix, ordinal: number): string {
  const known = knownAddresses.get(range) ?? [];
  knownAddresses.set(range, known);
  return (known[ordinal % range.size] ??= range.addressAt(ordinal % range.size));
}

function firstAbove(ascending: readonly number[], value: number): number {
  let [low, high] = [0, ascending.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}
