import type { Connection } from "@sentinel/openflow";
import type { Fleet } from "../fleet.ts";
import type { NeighbourOptions } from "./neighbour-table.ts";
import { SwitchGateway } from "./switch-gateway.ts";

const TICK_MS = 250;

/** The gateways of the plan in use, or of its stand-in. Until there is one, the neighbours on the switches stay as they were found. */
export class Gateways {
  readonly #fleet: Fleet;
  readonly #options: NeighbourOptions;
  /** By datapath id. */
  readonly #gateways = new Map<string, SwitchGateway>();
  readonly #timer = setInterval(() => this.#tick(), TICK_MS).unref();

  constructor(fleet: Fleet, options: NeighbourOptions) {
    this.#fleet = fleet;
    this.#options = options;
  }

  neighboursAt(datapathId: string): number {
    return this.#gateways.get(datapathId)?.neighbourCount ?? 0;
  }

  listenTo(connection: Connection): void {
    connection.on("packet", (packet) => this.#gateways.get(connection.datapathId)?.receive(packet));
  }

  /** Brings a switch's neighbours in line with the plan in use. */
  async follow(connection: Connection, readAgain = false): Promise<void> {
    const { watched, emit } = this.#fleet;
    const { datapathId } = connection;
    const at = watched?.rulesOf(datapathId)?.switch;
    const known = this.#gateways.get(datapathId);
    if (at) {
      const gateway = known ?? new SwitchGateway(this.#options, emit);
      this.#gateways.set(datapathId, gateway);
      await gateway.follow(at, connection, readAgain);
    } else if (this.#fleet.live && known) {
      // The switch has left the network.
      this.#gateways.delete(datapathId);
      await known.follow({ name: this.#fleet.nameOf(datapathId), datapathId, edges: [], limits: {} }, connection);
    }
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #tick(): void {
    for (const [datapathId, { connection }] of this.#fleet.sessions) {
      // The plan in use also changes when an update is taken back.
      void this.follow(connection);
      this.#gateways.get(datapathId)?.tick();
    }
  }
}
