import { entryText, type Connection, type Counter, type FlowEntry } from "@sentinel/openflow";
import { AGENT_COOKIES, countingGates, flowCounters, isCountingGate } from "@sentinel/rules";
import type { WiredSwitch, Wiring } from "@sentinel/rules";
import { readCountedEntriesWith, replaceEntries, reporting } from "./agent-entries.ts";
import type { Fleet } from "./fleet.ts";
import { SerialQueue } from "./serial-queue.ts";

/** The counter of one prefix at one ingress. */
export interface FlowCounter extends Counter {
  /** The name of the switch that has the prefix. */
  readonly egress: string;
}

/** Entries by their text, each with the egress that it counts for. */
type Wanted = Map<string, { entry: FlowEntry; egress?: string | undefined }>;

interface SwitchState {
  readonly queue: SerialQueue;
  /** The text of the gates that the switch was last given, or was found to have. */
  gates?: string;
  hasRefused?: boolean;
}

const byText = (entries: Iterable<readonly [FlowEntry, (string | undefined)?]>): Wanted =>
  new Map(Array.from(entries, ([entry, egress]) => [entryText(entry), { entry, egress }]));

/**
 * Keeps the entries that count flows on the switches of the plan in use, or off them, and reads their counters. Until
 * there is a plan in use, the entries stay as they were found.
 */
export class Counting {
  isOn = false;
  readonly #fleet: Fleet;
  readonly #states = new WeakMap<Connection, SwitchState>();
  readonly #counters = new WeakMap<Wiring, Wanted>();

  constructor(fleet: Fleet) {
    this.#fleet = fleet;
  }

  /** Gates decide how a site's packets come in, so they follow a change of its edges at once. Counters wait for `read`. */
  async follow(connection: Connection, readAgain = false): Promise<void> {
    const gates = this.#gatesAt(this.#switchOf(connection));
    if (readAgain || this.#states.get(connection)?.gates !== [...gates.keys()].join()) await this.read(connection);
  }

  /** By a key that lasts. Undefined if any entry had to be mended, as the others may then have missed traffic. */
  async read(connection: Connection): Promise<Map<string, FlowCounter> | undefined> {
    const state = this.#states.get(connection) ?? { queue: new SerialQueue() };
    this.#states.set(connection, state);
    let counters: Map<string, FlowCounter> | undefined;
    const work = state.queue.run(async () => void (counters = await this.#converge(connection, state)));
    await reporting(work, (reason) => {
      // Every reading tries again, and would report a full table each time.
      if (!state.hasRefused)
        this.#fleet.emit({ type: "refused", switch: this.#fleet.nameOf(connection.datapathId), reason });
      state.hasRefused = true;
    });
    return counters;
  }

  async #converge(connection: Connection, state: SwitchState): Promise<Map<string, FlowCounter> | undefined> {
    // A switch that has left the network still has to lose the entries that this agent gave it.
    if (!this.#fleet.live || (!this.#switchOf(connection) && !state.gates)) return undefined;
    const found = await readCountedEntriesWith(connection, AGENT_COOKIES.counting);
    const gates = this.#gatesAt(this.#switchOf(connection));
    const counters: Wanted = gates.size > 0 ? this.#countersInUse() : gates;
    state.gates = [...gates.keys()].join();

    const readings = new Map<string, FlowCounter>();
    let isWhole = found.length === gates.size + counters.size;
    for (const [entry, counter] of found) {
      const text = entryText(entry);
      const wanted = counters.get(text) ?? gates.get(text);
      if (!wanted) isWhole = false;
      else if (wanted.egress !== undefined) readings.set(text, { ...counter, egress: wanted.egress });
    }
    if (isWhole) return readings;

    // A gate without counters behind it would drop traffic, so the gates go first and come back last.
    const entriesOf = (wanted: Wanted): FlowEntry[] => Array.from(wanted.values(), ({ entry }) => entry);
    const entries = found.map(([entry]) => entry);
    const oldCounters = entries.filter((entry) => !isCountingGate(entry));
    await replaceEntries(connection, entries.filter(isCountingGate), []);
    await replaceEntries(connection, oldCounters, entriesOf(counters));
    await replaceEntries(connection, [], entriesOf(gates));
    state.hasRefused = false;
    return undefined;
  }

  #switchOf({ datapathId }: Connection): WiredSwitch | undefined {
    return this.#fleet.live?.rulesOf(datapathId)?.switch;
  }

  #gatesAt(at: WiredSwitch | undefined): Wanted {
    return byText((at && this.isOn ? countingGates(at) : []).map((gate) => [gate]));
  }

  #countersInUse(): Wanted {
    const wiring = this.#fleet.live?.rules.wiring;
    if (!wiring) return new Map();
    const counters = this.#counters.get(wiring) ?? byText(flowCounters(wiring));
    this.#counters.set(wiring, counters);
    return counters;
  }
}
