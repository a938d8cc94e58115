import { setTimeout as sleep } from "node:timers/promises";
import { SentinelError } from "@sentinel/proto";
import type { LinkEnd, Wiring } from "@sentinel/rules";
import type { Namespace } from "./namespace.ts";
import type { OpenVswitch } from "./open-vswitch.ts";

/** Room for a label on a packet of full size. */
const MTU = 1504;
/** Every port sends through one socket, so a long queue on one link would block them all. */
const QUEUE_BYTES = 12_000;
/** A burst this long passes unshaped, which evens out the chance in hashing. */
const BURST_SECONDS = 0.2;
/** Starting a program takes processor time from the switches, so it is started this long before it fails a circuit. */
const ARMING_MS = 50;

export interface CableEnd extends LinkEnd {
  readonly device: string;
}

/** `carrier` takes the cable out; `silent` drops all that it carries, which only BFD can notice. */
export type FailureKind = "carrier" | "silent";

/** With no IPv6 address, the device sends nothing of its own. */
export const bringUp = (device: string): string[] => [`link set ${device} addrgenmode none`, `link set ${device} up`];

/** A veth pair for each circuit. */
export class Cables {
  readonly #wiring: Wiring;
  readonly #namespace: Namespace;
  readonly #ovs: OpenVswitch;
  readonly #byCircuit = new Map<string, readonly [CableEnd, CableEnd]>();

  constructor(wiring: Wiring, namespace: Namespace, ovs: OpenVswitch) {
    this.#wiring = wiring;
    this.#namespace = namespace;
    this.#ovs = ovs;
    for (const { circuit, from, to } of wiring.links) {
      if (this.#byCircuit.has(circuit)) continue;
      const name = `core${this.#byCircuit.size}`;
      this.#byCircuit.set(circuit, [
        { ...from, device: `${name}a` },
        { ...to, device: `${name}b` },
      ]);
    }
  }

  get ends(): CableEnd[] {
    return [...this.#byCircuit.values()].flat();
  }

  lay(): Promise<void> {
    return this.#namespace.ip(
      [...this.#byCircuit.values()].flatMap(([a, b]) => [
        `link add ${a.device} mtu ${MTU} type veth peer name ${b.device} mtu ${MTU}`,
        ...bringUp(a.device),
        ...bringUp(b.device),
      ]),
    );
  }

  /** Call it once the ports are on their bridges: adding a port wipes its queueing discipline. */
  async shape(capacitiesMbps: readonly number[]): Promise<void> {
    const lines = this.#wiring.links.map(({ circuit, from }, link) => {
      const [a, b] = this.#endsOf(circuit);
      const { device } = a.switch === from.switch ? a : b;
      const bytesPerSecond = Math.min(2 ** 31, Math.ceil((capacitiesMbps[link] * 1e6) / 8));
      const burst = Math.ceil(Math.max(2 * MTU, bytesPerSecond * BURST_SECONDS));
      return `qdisc replace dev ${device} root tbf rate ${bytesPerSecond}bps burst ${burst} limit ${QUEUE_BYTES}`;
    });
    await this.#namespace.run(["tc", "-batch", "-"], lines);
  }

  async startBfd(circuits: readonly string[], intervalMs: number): Promise<void> {
    const settings = ["bfd:enable=true", `bfd:min_tx=${intervalMs}`, `bfd:min_rx=${intervalMs}`];
    await this.#ovs.configure(this.#devicesOf(circuits).map((device) => ["set", "interface", device, ...settings]));
    await this.#awaitBfd(circuits);
  }

  /** Resolves with the time, by `performance.now`, at which the order was given. */
  async fail(circuits: readonly string[], kind: FailureKind): Promise<number> {
    const [command, lines] =
      kind === "carrier"
        ? [["ip", "-batch", "-"], this.#plugs(circuits, "down")]
        : [["nft", "-f", "-"], this.#devicesOf(circuits).map(dropAll)];
    const armed = sleep(ARMING_MS).then(() => performance.now());
    await this.#namespace.run(
      command,
      armed.then(() => lines),
    );
    return armed;
  }

  async restore(circuits: readonly string[], kind: FailureKind): Promise<void> {
    if (kind === "carrier") return this.#namespace.ip(this.#plugs(circuits, "up"));
    const lines = this.#devicesOf(circuits).map((device) => `delete table netdev ${device}`);
    await this.#namespace.run(["nft", "-f", "-"], lines);
    await this.#awaitBfd(circuits);
  }

  /** One end is enough: the other loses its carrier. */
  #plugs(circuits: readonly string[], state: "up" | "down"): string[] {
    return circuits.map((circuit) => `link set ${this.#endsOf(circuit)[0].device} ${state}`);
  }

  async #awaitBfd(circuits: readonly string[]): Promise<void> {
    const isUp = ["bfd_status:state=up", "bfd_status:remote_state=up"];
    await this.#ovs.configure(this.#devicesOf(circuits).map((device) => ["wait-until", "interface", device, ...isUp]));
  }

  #devicesOf(circuits: readonly string[]): string[] {
    return circuits.flatMap((circuit) => this.#endsOf(circuit).map(({ device }) => device));
  }

  #endsOf(circuit: string): readonly [CableEnd, CableEnd] {
    const ends = this.#byCircuit.get(circuit);
    if (!ends) throw new SentinelError("not-found", `unknown circuit ${JSON.stringify(circuit)}`);
    return ends;
  }
}

/** On the way out, because Open vSwitch reads a packet before the ingress hook sees it. */
const dropAll = (device: string): string =>
  `table netdev ${device} { chain out { type filter hook egress device ${device} priority 0; policy drop; }; }`;
