import { EventEmitter } from "node:events";
import type { Socket } from "node:net";
import { Channel, type Batch, type ChannelOptions } from "./channel.ts";
import { RefusedError, type DisconnectedError } from "./errors.ts";
import type {
  Change,
  Counter,
  FromSwitch,
  GroupCapacity,
  PacketIn,
  Port,
  PortCounter,
  Role,
  ToSwitch,
} from "./messages.ts";
import type { FlowEntry, Group, Masked, Meter } from "./rules.ts";

/** How a switch says that it does not know a kind of request. */
const UNSUPPORTED = /^OFPBRC_BAD_(TYPE|MULTIPART|EXPERIMENTER|EXP_TYPE)$/;

function unlessUnsupported(error: unknown): undefined {
  if (error instanceof RefusedError && UNSUPPORTED.test(error.code)) return undefined;
  throw error;
}

/** A switch may reorder messages between barriers, and each kind of change can depend on the kind before it. */
function* withBarriers(changes: readonly Change[]): Generator<ToSwitch> {
  const kindOf = (change: Change): string => change.type + ("group" in change ? change.group.type : "");
  for (const [position, change] of changes.entries()) {
    if (position > 0 && kindOf(change) !== kindOf(changes[position - 1])) yield { type: "barrierRequest" };
    yield change;
  }
}

/**
 * A switch that has completed the handshake. Its methods reject with a RefusedError or a DisconnectedError. The `port`
 * event follows each change to `ports`; a deleted port is reported as not live.
 */
export class Connection extends EventEmitter<{ port: [Port]; packet: [PacketIn] }> {
  readonly #channel: Channel;
  readonly #ports = new Map<number, Port>();
  #features = { datapathId: "", tableCount: 0 };
  #isGreeted = false;
  #lastBundleId = 0;

  private constructor(socket: Socket, options: ChannelOptions) {
    super();
    this.#channel = new Channel(socket, options, (message) => this.#observe(message));
  }

  static async open(socket: Socket, options: ChannelOptions): Promise<Connection> {
    const connection = new Connection(socket, options);
    const channel = connection.#channel;
    try {
      channel.send({ type: "hello" });
      [connection.#features] = await channel.request({ type: "featuresRequest" }, "features");
      await channel.request({ type: "portsRequest" }, "ports");
      return connection;
    } catch (error) {
      channel.close("the handshake failed");
      throw error;
    }
  }

  /** 16 hexadecimal digits. */
  get datapathId(): string {
    return this.#features.datapathId;
  }

  get tableCount(): number {
    return this.#features.tableCount;
  }

  get ports(): ReadonlyMap<number, Port> {
    return this.#ports;
  }

  /** Resolves with the reason. It never rejects. */
  get closed(): Promise<DisconnectedError> {
    return this.#channel.closed;
  }

  close(reason = "closed by the controller"): void {
    this.#channel.close(reason);
  }

  /** Whether the switch gives any sign of life in that time. */
  answersWithin(ms: number): Promise<boolean> {
    return this.#channel.answersWithin(ms);
  }

  async readEntries(cookie: Masked = { value: 0n, mask: 0n }): Promise<FlowEntry[]> {
    return (await this.readCountedEntries(cookie)).map(([entry]) => entry);
  }

  async readCountedEntries(cookie: Masked): Promise<[FlowEntry, Counter][]> {
    const parts = await this.#channel.request({ type: "entriesRequest", cookie }, "entries");
    return parts.flatMap(({ entries }) => entries);
  }

  /** By the port's number. Empty if the switch does not say. */
  async readPortCounters(): Promise<Map<number, PortCounter>> {
    const parts = await this.#channel.request({ type: "portCountersRequest" }, "portCounters").catch(unlessUnsupported);
    return new Map(parts?.flatMap(({ counters }) => counters));
  }

  async readGroups(): Promise<Group[]> {
    const parts = await this.#channel.request({ type: "groupsRequest" }, "groups");
    return parts.flatMap(({ groups }) => groups);
  }

  /** Undefined if the switch does not say. */
  async readGroupCapacity(): Promise<GroupCapacity | undefined> {
    const request = this.#channel.request({ type: "groupFeaturesRequest" }, "groupFeatures");
    return (await request.catch(unlessUnsupported))?.[0].capacity;
  }

  /** A switch refuses a generation below the last that it saw, and makes any other master a slave. */
  async requestRole(role: Role, generationId = 0n): Promise<{ role: Role; generationId: bigint }> {
    const [reply] = await this.#channel.request({ type: "roleRequest", role, generationId }, "role");
    return { role: reply.role, generationId: reply.generationId };
  }

  /** Resolves once the switch has made the changes. If it refuses one, it still makes the others. */
  apply(changes: readonly Change[]): Promise<void> {
    return this.#channel.withBatch((batch) => this.#confirm(batch, withBarriers(changes)));
  }

  /** All of the changes or none, in a bundle. On a switch without bundles this is `apply`. */
  async applyTogether(changes: readonly Change[]): Promise<void> {
    // A bundle expires if this process, or the control channel, stalls for some seconds. The next may well get through.
    await this.#applyBundle(changes).catch((error: unknown) => {
      if (error instanceof RefusedError && error.code === "OFPBFC_TIMEOUT") return this.#applyBundle(changes);
      throw error;
    });
  }

  async #applyBundle(changes: readonly Change[]): Promise<void> {
    const bundleId = ++this.#lastBundleId;
    const control = (type: "bundleOpen" | "bundleCommit" | "bundleDiscard", batch?: Batch): Promise<unknown> =>
      this.#channel.request({ type, bundleId }, "bundleReply", batch);

    await this.#channel.withBatch(async (batch) => {
      // Open vSwitch reports an expiry as an error for the opening, and then puts what follows in a new bundle.
      if (!(await control("bundleOpen", batch).catch(unlessUnsupported))) return this.apply(changes);
      const additions = changes.map((change) => ({ type: "bundleAdd", bundleId, change }) as const);
      // Open vSwitch leaves out a message that it refuses here, and would commit the rest.
      await this.#confirm(batch, additions).catch(async (error: unknown) => {
        await control("bundleDiscard").catch(() => undefined);
        throw error;
      });
      // The commit's own error says only that some message failed.
      await control("bundleCommit").catch((error: unknown) => {
        throw batch.refusals.at(0) ?? error;
      });
    });
  }

  /** Adds the meter, or changes the one that has its id. To delete that would also delete the entries that use it. */
  async setMeter(meter: Meter): Promise<void> {
    const send = (type: "addMeter" | "modifyMeter"): Promise<void> =>
      this.#channel.withBatch((batch) => this.#confirm(batch, [{ type, meter }]));
    await send("addMeter").catch((error: unknown) => {
      if (error instanceof RefusedError && error.code === "OFPMMFC_METER_EXISTS") return send("modifyMeter");
      throw error;
    });
  }

  /** Sends a frame out of a port. Like any packet, it may be lost without a word. */
  sendPacket(port: number, frame: Buffer): void {
    this.#channel.send({ type: "packetOut", port, frame });
  }

  async #confirm(batch: Batch, messages: Iterable<ToSwitch>): Promise<void> {
    await this.#channel.sendAll(batch, messages);
    await this.#channel.request({ type: "barrierRequest" }, "barrierReply");
    if (batch.refusals.length > 0) throw batch.refusals[0];
  }

  #observe(message: FromSwitch): void {
    if (!this.#isGreeted) this.#expectHello(message);
    else if (message.type === "ports") for (const port of message.ports) this.#ports.set(port.number, port);
    else if (message.type === "packetIn") this.emit("packet", message);
    else if (message.type === "portStatus") {
      const { port, isDeleted } = message;
      if (isDeleted) this.#ports.delete(port.number);
      else this.#ports.set(port.number, port);
      this.emit("port", { ...port, isLive: port.isLive && !isDeleted });
    }
  }

  #expectHello(message: FromSwitch): void {
    this.#isGreeted = message.type === "hello" && message.speaks13;
    if (this.#isGreeted) return;
    this.#channel.send({ type: "helloFailed", reason: "this controller speaks only OpenFlow 1.3" });
    this.#channel.close("the switch does not speak OpenFlow 1.3");
  }
}
