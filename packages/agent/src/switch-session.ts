import { RefusedError, type Connection, type FlowEntry, type GroupCapacity } from "@sentinel/openflow";
import { bankOf, isOwnGroup, isPointer, OWN_COOKIES, type Bank, type Rules } from "@sentinel/rules";
import { provideMeters } from "./agent-entries.ts";
import { reconcile } from "./reconcile.ts";
import { SerialQueue } from "./serial-queue.ts";

const only = (entry: FlowEntry | undefined): Rules => ({ entries: entry ? [entry] : [], groups: [] });

/** One connected switch, and a mirror of those of its rules that are Sentinel's. */
export class SwitchSession {
  readonly connection: Connection;
  /** For `read` and `sync`. The pointer never waits in it. */
  readonly queue = new SerialQueue();
  groupCapacity: GroupCapacity | undefined;
  #installed: Rules = { entries: [], groups: [] };
  /** The pointer that the switch has confirmed, then those on their way to it. */
  readonly #pointers: (FlowEntry | undefined)[] = [undefined];
  #pointerWrites = 0;
  #lastPointing: Promise<void> = Promise.resolve();

  private constructor(connection: Connection) {
    this.connection = connection;
  }

  static async open(connection: Connection): Promise<SwitchSession> {
    const session = new SwitchSession(connection);
    [session.groupCapacity] = await Promise.all([connection.readGroupCapacity(), session.read()]);
    return session;
  }

  get datapathId(): string {
    return this.connection.datapathId;
  }

  /** All but the pointer. */
  get installed(): Rules {
    return this.#installed;
  }

  get pointer(): FlowEntry | undefined {
    return this.#pointers.at(-1);
  }

  /** Any of these may be the one that packets meet now. */
  get possiblePointers(): (FlowEntry | undefined)[] {
    return [...this.#pointers];
  }

  inBank(bank: Bank): Rules {
    const { entries, groups } = this.#installed;
    return {
      entries: entries.filter((entry) => bankOf(entry) === bank),
      groups: groups.filter((group) => bankOf(group) === bank),
    };
  }

  isLive(port: number): boolean {
    return this.connection.ports.get(port)?.isLive ?? false;
  }

  async read(): Promise<void> {
    const writesBefore = this.#pointers.length === 1 ? this.#pointerWrites : undefined;
    const [entries, groups] = await Promise.all([
      this.connection.readEntries(OWN_COOKIES),
      this.connection.readGroups(),
    ]);
    this.#installed = { entries: entries.filter((entry) => !isPointer(entry)), groups: groups.filter(isOwnGroup) };
    // A flip during the read may be newer than what was read.
    if (writesBefore === this.#pointerWrites) this.#pointers[0] = entries.find(isPointer);
  }

  /** Resolves with the number of changes. */
  async sync(desired: Rules): Promise<number> {
    const { make, remove } = reconcile(desired, this.#installed);
    try {
      await provideMeters(
        this.connection,
        make.flatMap((change) => ("entry" in change ? [change.entry] : [])),
      );
      if (make.length > 0) await this.connection.applyTogether(make);
      // Never in a bundle: Open vSwitch aborts if it has to roll back the deletion of a group that entries use.
      if (remove.length > 0) await this.connection.apply(remove);
    } catch (error) {
      if (error instanceof RefusedError) await this.read();
      throw error;
    }
    this.#installed = desired;
    return make.length + remove.length;
  }

  /** Sends at once, one flow-mod at most. Resolves with the number sent when the switch has this pointer. */
  async point(pointer: FlowEntry | undefined): Promise<number> {
    const { make, remove } = reconcile(only(pointer), only(this.pointer));
    const changes = [...make, ...remove];
    if (changes.length > 0) {
      this.#pointerWrites++;
      this.#pointers.push(pointer);
      // Barriers come back in order, so the oldest unconfirmed pointer is always the one being answered.
      this.#lastPointing = this.connection.apply(changes).then(
        () => void this.#pointers.shift(),
        (error: unknown) => {
          this.#pointers.splice(1, 1);
          throw error;
        },
      );
    }
    if (this.#pointers.length > 1) await this.#lastPointing;
    return changes.length;
  }
}
