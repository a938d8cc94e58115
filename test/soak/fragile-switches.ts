import { join } from "node:path";
import { Testbed } from "@sentinel/lab";
import type { Wiring } from "@sentinel/rules";
import { FaultyLink } from "./faulty-link.ts";
import type { Mend } from "./fragile-process.ts";

/** How many packets have entered the network, and how many circuits they have crossed in all. */
export interface PacketCounts {
  readonly entered: number;
  readonly hops: number;
}

/** Real switches whose circuits, power and control channels can fail, in faults that overlap. */
export class FragileSwitches {
  readonly testbed: Testbed;
  readonly #wiring: Wiring;
  readonly #links: { switchName: string; agent: string; link: FaultyLink }[] = [];
  /** A name is here once for each fault that holds it down. */
  readonly #downCircuits: string[] = [];
  readonly #deadSwitches: string[] = [];
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(wiring: Wiring) {
    this.#wiring = wiring;
    this.testbed = new Testbed(wiring);
  }

  get downCircuits(): Set<string> {
    return new Set(this.#downCircuits);
  }

  get deadSwitches(): Set<string> {
    return new Set(this.#deadSwitches);
  }

  /** Gives each switch a link of its own to each agent's port. */
  async connect(agents: ReadonlyMap<string, number>): Promise<void> {
    const words: string[] = [];
    for (const { name: switchName } of this.#wiring.switches) {
      const bridge = this.testbed.bridgeOf(switchName);
      const ids: string[] = [];
      for (const [agent, port] of agents) {
        const file = join(this.testbed.folder, `${bridge}-${ids.length}.sock`);
        this.#links.push({ switchName, agent, link: await FaultyLink.to(port, file) });
        ids.push(`@${bridge}c${ids.length}`);
        const settings = [`target="unix:${file}"`, "max_backoff=1000", "inactivity_probe=5000"];
        words.push("--", `--id=${ids[ids.length - 1]}`, "create", "controller", ...settings);
      }
      words.push("--", "set", "bridge", bridge, `controller=${ids.join()}`);
    }
    await this.testbed.run(["ovs-vsctl", "--timeout=120", ...words]);
  }

  /** Leave either out for all. */
  controlLinks(switchName: string | undefined, agent?: string): FaultyLink[] {
    return this.#links
      .filter((each) => each.switchName === (switchName ?? each.switchName) && each.agent === (agent ?? each.agent))
      .map(({ link }) => link);
  }

  async failCircuits(circuits: readonly string[]): Promise<Mend> {
    this.#downCircuits.push(...circuits);
    await this.#inTurn(() => this.testbed.fail(circuits));
    return () => {
      for (const circuit of circuits) this.#downCircuits.splice(this.#downCircuits.indexOf(circuit), 1);
      const free = circuits.filter((circuit) => !this.#downCircuits.includes(circuit));
      return this.#inTurn(() => this.testbed.restore(free));
    };
  }

  /** They come back with no rules, and their ports are live before they have connected. */
  async cutPower(names: readonly string[]): Promise<Mend> {
    this.#deadSwitches.push(...names);
    const links = names.flatMap((name) => this.controlLinks(name));
    const reconnections = links.map((link) => link.cut());
    const theirs = this.#wiring.links.filter(({ from, to }) =>
      [from, to].some((end) => names.includes(end.switch.name)),
    );
    const restore = await this.failCircuits([...new Set(theirs.map(({ circuit }) => circuit))]);
    for (const name of names) for (const what of ["del-flows", "del-groups"]) await this.#ofctl(what, name);
    return async () => {
      await restore();
      for (const name of names) this.#deadSwitches.splice(this.#deadSwitches.indexOf(name), 1);
      for (const reconnect of reconnections) reconnect();
      for (const link of links) link.forget();
    };
  }

  /** What the switch itself holds, in the syntax of ovs-ofctl. */
  entriesOf(name: string): Promise<string> {
    return this.#ofctl("dump-flows", name, "--no-stats");
  }

  async countPackets(): Promise<PacketCounts> {
    const devices = await this.testbed.run(["cat", "/proc/net/dev"]);
    const received = (kind: string): number =>
      [...devices.matchAll(new RegExp(`^ *${kind}\\w+: *\\d+ +(\\d+)`, "gm"))].reduce(
        (sum, [, packets]) => sum + Number(packets),
        0,
      );
    return { entered: received("edge"), hops: received("core") };
  }

  async close(): Promise<void> {
    for (const { link } of this.#links) link.close();
    await this.testbed.close();
  }

  #ofctl(command: string, name: string, ...rest: string[]): Promise<string> {
    return this.testbed.run(["ovs-ofctl", "-O", "OpenFlow13", command, this.testbed.bridgeOf(name), ...rest]);
  }

  /** Keeps the cables' changes in the order in which they were decided. */
  #inTurn(change: () => Promise<unknown>): Promise<unknown> {
    return (this.#lastChange = this.#lastChange.then(change));
  }
}
