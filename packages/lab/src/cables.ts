import { setTimeout as sleep } from "node:timers/promises";
import { isEncapsulationKind, reversed } from "@sentinel/model";
import { SentinelError, type Encapsulation, type Link } from "@sentinel/proto";
import type { LinkEnd, Wiring } from "@sentinel/rules";
import type { Namespace } from "./namespace.ts";
import type { OpenVswitch } from "./open-vswitch.ts";
import { CIRCUIT_MTU, underlayMtu } from "./setup/script.ts";
import { buildUnderlay, inLab } from "./underlay.ts";

/** Every port sends through one socket, so a long queue on one link would block them all. */
const QUEUE_BYTES = 12_000;
/** A burst this long passes unshaped, which evens out the chance in hashing. */
const BURST_SECONDS = 0.2;
/** Starting a program takes processor time from the switches, so it is started this long before it fails a circuit. */
const ARMING_MS = 50;

export interface CableEnd extends LinkEnd {
  readonly device: string;
  /** What the switch has as its port: the device, or a tunnel that crosses it. */
  readonly interface: string;
  /** From this end to the other. */
  readonly encapsulation: Encapsulation | undefined;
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
    for (const { circuit, from, to, encapsulation } of wiring.links) {
      if (this.#byCircuit.has(circuit)) continue;
      const name = `core${this.#byCircuit.size}`;
      const there = encapsulation && inLab(encapsulation, this.#byCircuit.size);
      const named = (device: string): { device: string; interface: string } => ({
        device,
        interface: there ? `${device}t` : device,
      });
      this.#byCircuit.set(circuit, [
        { ...from, ...named(`${name}a`), encapsulation: there },
        { ...to, ...named(`${name}b`), encapsulation: there && reversed(there) },
      ]);
    }
  }

  /** One for each circuit, as a network file would have it. Only the wiring is filled in. */
  get links(): Link[] {
    return [...this.#byCircuit].map(([circuit, [a, b]]) => ({
      ...{ circuit, capacityMbps: 0, encapsulation: a.encapsulation },
      ...{ from: a.switch.name, fromPort: a.port, fromInterface: a.interface },
      ...{ to: b.switch.name, toPort: b.port, toInterface: b.interface },
    }));
  }

  get tunnelCircuits(): string[] {
    return [...this.#byCircuit].flatMap(([circuit, [{ encapsulation }]]) => (encapsulation ? [circuit] : []));
  }

  async lay(): Promise<void> {
    await this.#namespace.ip(
      [...this.#byCircuit.values()].flatMap(([a, b]) => [
        `link add ${a.device} mtu ${mtuOf(a)} type veth peer name ${b.device} mtu ${mtuOf(b)}`,
        ...bringUp(a.device),
        ...bringUp(b.device),
      ]),
    );
    const tunnelEnds = [...this.#byCircuit.values()].flat().flatMap(({ device, encapsulation }) => {
      const { fromAddress: local, toAddress: remote } = encapsulation ?? {};
      return local && remote ? [{ device, local, remote }] : [];
    });
    await buildUnderlay(tunnelEnds, this.#ovs);
  }

  /** Call it once the ports are on their bridges: adding a port wipes its queueing discipline. */
  async shape(capacitiesMbps: readonly number[]): Promise<void> {
    const lines = this.#wiring.links.map(({ circuit, from }, link) => {
      const [a, b] = this.#endsOf(circuit);
      const { device } = a.switch === from.switch ? a : b;
      const bytesPerSecond = Math.min(2 ** 31, Math.ceil((capacitiesMbps[link] * 1e6) / 8));
      const burst = Math.ceil(Math.max(2 * mtuOf(a), bytesPerSecond * BURST_SECONDS));
      return `qdisc replace dev ${device} root tbf rate ${bytesPerSecond}bps burst ${burst} limit ${QUEUE_BYTES}`;
    });
    await this.#namespace.run(["tc", "-batch", "-"], lines);
  }

  /**
   * Open vSwitch sends from a tunnel's stated address only if the kernel has a local route for it. Here both ends
   * share a kernel, where such routes would lead past the cable. The underlay's routes give the same address.
   */
  async unpinTunnels(): Promise<void> {
    const ends = this.tunnelCircuits.flatMap((circuit) => this.#endsOf(circuit));
    if (ends.length > 0)
      await this.#ovs.configure(ends.map((end) => ["remove", "interface", end.interface, "options", "local_ip"]));
  }

  async awaitBfd(circuits: readonly string[]): Promise<void> {
    const isUp = ["bfd_status:state=up", "bfd_status:remote_state=up"];
    const ends = circuits.flatMap((circuit) => this.#endsOf(circuit));
    if (ends.length > 0)
      await this.#ovs.configure(ends.map((end) => ["wait-until", "interface", end.interface, ...isUp]));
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
    if (kind === "carrier") {
      await this.#namespace.ip(this.#plugs(circuits, "up"));
      return this.awaitBfd(this.tunnelCircuits.filter((circuit) => circuits.includes(circuit)));
    }
    const lines = this.#devicesOf(circuits).map((device) => `delete table netdev ${device}`);
    await this.#namespace.run(["nft", "-f", "-"], lines);
    await this.awaitBfd(circuits);
  }

  /** One end is enough: the other loses its carrier. */
  #plugs(circuits: readonly string[], state: "up" | "down"): string[] {
    return circuits.map((circuit) => `link set ${this.#endsOf(circuit)[0].device} ${state}`);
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

/** A tunnel's cable has just what `sentinel setup` says that it needs. */
function mtuOf({ encapsulation }: CableEnd): number {
  const { kind = "", toAddress: remote = "", key } = encapsulation ?? {};
  return isEncapsulationKind(kind) ? underlayMtu({ kind, remote, key }) : CIRCUIT_MTU;
}

/** On the way out, because Open vSwitch reads a packet before the ingress hook sees it. */
const dropAll = (device: string): string =>
  `table netdev ${device} { chain out { type filter hook egress device ${device} priority 0; policy drop; }; }`;
