import type { Connection, FlowEntry, PacketIn } from "@sentinel/openflow";
import { advertisingEntry, AGENT_COOKIES, neighbourEntries, neighbourIn } from "@sentinel/rules";
import type { Neighbour, WiredSwitch } from "@sentinel/rules";
import { isAccepted, readEntriesWith, replaceEntries, reporting } from "../agent-entries.ts";
import type { AgentEvent } from "../events.ts";
import { mayBeNeighbour } from "./addressing.ts";
import { NeighbourTable, type NeighbourOptions } from "./neighbour-table.ts";
import { Router } from "./router.ts";

/** One connection under one plan. */
interface Term {
  readonly at: WiredSwitch;
  readonly connection: Connection;
  /** Whether the switch can answer neighbour solicitations by itself. */
  readonly canAdvertise: boolean;
  readonly router: Router;
}

/** Keeps one switch's entries equal to its neighbours. It outlasts the switch's connections, and so refills one that restarts. */
export class SwitchGateway {
  readonly #neighbours: NeighbourTable;
  readonly #emit: (event: AgentEvent) => void;
  #term: Term | undefined;
  /** Since the switch was last read. */
  #hasRefused = false;
  #wanted: { at: WiredSwitch; connection: Connection; done: Promise<void> } | undefined;

  constructor(options: NeighbourOptions, emit: (event: AgentEvent) => void) {
    this.#emit = emit;
    this.#neighbours = new NeighbourTable(options, {
      onChange: (before, after) => this.#write(before, after),
      onFull: ({ port, vlan }, limit) =>
        emit({ type: "crowded", switch: this.#term?.at.name ?? "", port, vlan, limit }),
    });
  }

  get neighbourCount(): number {
    return this.#neighbours.size;
  }

  /** Does nothing if it follows these two already, unless told to read the switch again. */
  follow(at: WiredSwitch, connection: Connection, readAgain = false): Promise<void> {
    if (readAgain || this.#wanted?.at !== at || this.#wanted.connection !== connection) {
      const done = (this.#wanted?.done ?? Promise.resolve()).then(() =>
        this.#reporting(at, this.#converge(at, connection)),
      );
      this.#wanted = { at, connection, done };
    }
    return this.#wanted.done;
  }

  receive(packet: PacketIn): void {
    this.#term?.router.receive(packet, performance.now());
  }

  tick(): void {
    this.#term?.router.tick(performance.now());
  }

  async #converge(at: WiredSwitch, connection: Connection): Promise<void> {
    this.#hasRefused = false;
    const isSameTerm = this.#term?.at === at && this.#term.connection === connection;
    const hasIpv6 = at.edges.some(({ gateway, prefix }) => gateway !== undefined && prefix.family === 6);
    const advertising = hasIpv6 ? [advertisingEntry(at)] : [];
    const found = await readEntriesWith(connection, AGENT_COOKIES.neighbours);
    const present = found.filter((entry) =>
      advertising.some(({ match }) => entry.match.metadata?.value === match.metadata?.value),
    );
    const canAdvertise = hasIpv6 && (await isAccepted(replaceEntries(connection, present, advertising)));

    // From here on nothing waits, so no neighbour changes between the comparison and its result.
    const inherited = this.#term?.connection === connection ? [] : found.flatMap((entry) => neighbourIn(entry) ?? []);
    this.#neighbours.restore(inherited, (neighbour) => mayBeNeighbour(at, neighbour), performance.now());
    const ports = {
      sendPacket: (port: number, frame: Buffer) => connection.sendPacket(port, frame),
      isLive: (port: number) => connection.ports.get(port)?.isLive ?? false,
    };
    const router = (isSameTerm ? this.#term?.router : undefined) ?? new Router(at, this.#neighbours, ports);
    this.#term = { at, connection, canAdvertise, router };
    const desired = this.#neighbours.all.flatMap((neighbour) => neighbourEntries(at, neighbour, canAdvertise));
    await replaceEntries(
      connection,
      found.filter((entry) => !present.includes(entry)),
      desired,
    );
  }

  #write(before: Neighbour | undefined, after: Neighbour | undefined): void {
    if (!this.#term) return;
    const { at, connection, canAdvertise } = this.#term;
    const entriesOf = (each?: Neighbour): FlowEntry[] => (each ? neighbourEntries(at, each, canAdvertise) : []);
    void this.#reporting(at, replaceEntries(connection, entriesOf(before), entriesOf(after)));
  }

  #reporting({ name }: WiredSwitch, work: Promise<void>): Promise<void> {
    return reporting(work, (reason) => {
      // A full table would otherwise be reported for every neighbour that a flood makes up.
      if (!this.#hasRefused) this.#emit({ type: "refused", switch: name, reason });
      this.#hasRefused = true;
    });
  }
}
