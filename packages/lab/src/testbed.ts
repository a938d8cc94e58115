import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { SentinelError } from "@sentinel/proto";
import type { WiredSwitch, Wiring } from "@sentinel/rules";
import { cablesOf, type CableEnd } from "./cables.ts";
import { ControlRelay } from "./control-relay.ts";
import { hostSpecs, startHost, type Host } from "./host.ts";
import { Namespace, Processes } from "./namespace.ts";
import { OpenVswitch, privateTo } from "./open-vswitch.ts";
import { missingPackages } from "./requirements.ts";

/** Room for a label on a packet of full size. */
const CORE_MTU = 1504;
const MAX_OVS_PORT = 0xfeff;
/** Every port sends through one socket, so a long queue on one link would block them all. */
const QUEUE_BYTES = 12_000;
/** A burst this long passes unshaped, which evens out the chance in hashing. */
const BURST_SECONDS = 0.2;

export interface TestbedOptions {
  /** By link. Default: links are not limited. */
  readonly capacitiesMbps?: readonly number[];
  readonly bfd?: { readonly circuits: readonly string[]; readonly intervalMs: number };
  /** Default true. Without hosts, the edge ports are there but lead nowhere. */
  readonly hosts?: boolean;
}

/** `carrier` takes the cable out; `silent` drops all that it carries, which only BFD can notice. */
export type FailureKind = "carrier" | "silent";

/** A network as real bridges, cables and hosts, in namespaces of its own. Whatever happens to `build`, call `close`. */
export class Testbed {
  /** Removed on `close`. Open vSwitch keeps its sockets and logs here. */
  readonly folder: string;
  readonly hosts: Host[] = [];
  readonly #wiring: Wiring;
  readonly #cables: ReadonlyMap<string, readonly CableEnd[]>;
  readonly #processes: Processes;
  readonly #relays: ControlRelay[] = [];
  #built: { namespace: Namespace; ovs: OpenVswitch } | undefined;

  constructor(wiring: Wiring) {
    checkBuildable(wiring);
    this.#wiring = wiring;
    this.#cables = cablesOf(wiring);
    this.folder = mkdtempSync(join(tmpdir(), "sentinel-lab-"));
    this.#processes = new Processes(privateTo(this.folder));
  }

  async build({ capacitiesMbps, bfd, hosts = true }: TestbedOptions = {}): Promise<void> {
    const namespace = await Namespace.create(this.#processes);
    const specs = hostSpecs(this.#wiring);
    const waiting = specs.filter(({ ranges }) => hosts && ranges.length > 0);
    const stubs = specs.filter((spec) => !waiting.includes(spec));
    const startHosts = async (): Promise<void> => {
      for (let spec = waiting.shift(); spec; spec = waiting.shift())
        this.hosts.push(await startHost(spec, namespace, this.#processes));
    };
    const [ovs] = await Promise.all([
      OpenVswitch.start(namespace, this.folder),
      ...Array.from({ length: availableParallelism() }, startHosts),
    ]);
    this.hosts.sort((a, b) => a.port - b.port);
    this.#built = { namespace, ovs };

    const ends = [...[...this.#cables.values()].flat(), ...specs];
    await namespace.ip([
      ...[...this.#cables.values()].map(
        ([a, b]) => `link add ${a.device} mtu ${CORE_MTU} type veth peer name ${b.device} mtu ${CORE_MTU}`,
      ),
      ...stubs.flatMap(({ device }) => [`link add ${device} type veth peer name ${device}x`, ...bringUp(`${device}x`)]),
      ...ends.flatMap(({ device }) => bringUp(device)),
    ]);
    await ovs.configure([
      ...this.#wiring.switches.flatMap((each) => bridgeCommands(this.#bridge(each), each.datapathId, ovs.datapathType)),
      ...ends.flatMap(({ switch: at, port, device }) => [
        ["add-port", this.#bridge(at), device],
        ["set", "interface", device, `ofport_request=${port}`],
      ]),
    ]);
    // Adding a port wipes its queueing discipline, so this comes after.
    if (capacitiesMbps) await this.#shape(capacitiesMbps);
    if (bfd) await this.#startBfd(bfd.circuits, bfd.intervalMs);
  }

  /** Points every switch at the controllers on these loopback ports. The first call wipes all rules. */
  async connect(ports: readonly number[], controlDelayMs = 0): Promise<void> {
    const socketFile = (position: number): string => join(this.folder, `controller${position}.sock`);
    const knownBefore = this.#relays.length;
    for (const [position, port] of ports.entries())
      if (position < knownBefore) this.#relays[position].port = port;
      else this.#relays.push(await ControlRelay.start(socketFile(position), port, controlDelayMs));
    if (this.#relays.length === knownBefore) return;

    const commands = this.#wiring.switches.flatMap((each) => {
      const ids = this.#relays.map((_, position) => `@${this.#bridge(each)}c${position}`);
      return [
        ["set", "bridge", this.#bridge(each), `controller=${ids.join()}`],
        ...ids.map((id, position) => [
          `--id=${id}`,
          "create",
          "controller",
          `target="unix:${socketFile(position)}"`,
          "max_backoff=1000",
        ]),
      ];
    });
    await this.#parts.ovs.configure(commands);
  }

  async fail(circuits: readonly string[], kind: FailureKind = "carrier"): Promise<void> {
    const devices = this.#devicesOf(circuits);
    if (kind === "carrier") return this.#parts.namespace.ip(devices.map((device) => `link set ${device} down`));
    const drops = devices.map(
      (device) =>
        `table netdev ${device} { chain out { type filter hook egress device ${device} priority 0; policy drop; }; }`,
    );
    await this.run(["nft", "-f", "-"], drops);
  }

  async restore(circuits: readonly string[], kind: FailureKind = "carrier"): Promise<void> {
    const devices = this.#devicesOf(circuits);
    if (kind === "carrier") return this.#parts.namespace.ip(devices.map((device) => `link set ${device} up`));
    await this.run(
      ["nft", "-f", "-"],
      devices.map((device) => `delete table netdev ${device}`),
    );
    await this.#awaitBfd(devices);
  }

  bridgeOf(switchName: string): string {
    return this.#bridge(this.#wiring.switchNamed(switchName));
  }

  /** Runs a command beside the switches, where Open vSwitch's tools talk to this instance. Resolves with its output. */
  run(command: readonly string[], inputLines: readonly string[] = []): Promise<string> {
    return this.#parts.namespace.run(command, inputLines);
  }

  async close(): Promise<void> {
    for (const relay of this.#relays.splice(0)) relay.close();
    await this.#processes.close();
    for (const { sockets } of this.hosts.splice(0)) for (const socket of sockets.values()) socket.close();
    rmSync(this.folder, { recursive: true, force: true });
  }

  get #parts(): { namespace: Namespace; ovs: OpenVswitch } {
    if (!this.#built) throw new Error("the testbed has not been built");
    return this.#built;
  }

  #bridge(at: WiredSwitch): string {
    return `br${this.#wiring.switches.indexOf(at)}`;
  }

  #devicesOf(circuits: readonly string[]): string[] {
    return circuits.flatMap((circuit) => {
      const ends = this.#cables.get(circuit);
      if (!ends) throw new SentinelError("not-found", `unknown circuit ${JSON.stringify(circuit)}`);
      return ends.map(({ device }) => device);
    });
  }

  async #shape(capacitiesMbps: readonly number[]): Promise<void> {
    const lines = this.#wiring.links.map(({ circuit, from }, link) => {
      const device = this.#cables.get(circuit)?.find((end) => end.switch === from.switch)?.device ?? "";
      const bytesPerSecond = Math.ceil((capacitiesMbps[link] * 1e6) / 8);
      const burst = Math.ceil(Math.max(2 * CORE_MTU, bytesPerSecond * BURST_SECONDS));
      return `qdisc replace dev ${device} root tbf rate ${bytesPerSecond}bps burst ${burst} limit ${QUEUE_BYTES}`;
    });
    await this.run(["tc", "-batch", "-"], lines);
  }

  async #startBfd(circuits: readonly string[], intervalMs: number): Promise<void> {
    const devices = this.#devicesOf(circuits);
    const settings = ["bfd:enable=true", `bfd:min_tx=${intervalMs}`, `bfd:min_rx=${intervalMs}`];
    await this.#parts.ovs.configure(devices.map((device) => ["set", "interface", device, ...settings]));
    await this.#awaitBfd(devices);
  }

  async #awaitBfd(devices: readonly string[]): Promise<void> {
    const isUp = ["bfd_status:state=up", "bfd_status:remote_state=up"];
    await this.#parts.ovs.configure(devices.map((device) => ["wait-until", "interface", device, ...isUp]));
  }
}

/** With no IPv6 address, the device sends nothing of its own. */
const bringUp = (device: string): string[] => [`link set ${device} addrgenmode none`, `link set ${device} up`];

function bridgeCommands(bridge: string, datapathId: string, datapathType: string): string[][] {
  const settings = [`other-config:datapath-id=${datapathId}`, "other-config:disable-in-band=true"];
  return [
    ["add-br", bridge],
    ["set", "bridge", bridge, `datapath_type=${datapathType}`, "fail_mode=secure", "protocols=OpenFlow13", ...settings],
  ];
}

function checkBuildable({ switches, links }: Wiring): void {
  if (process.platform !== "linux") throw new SentinelError("failed-precondition", "the lab needs Linux");
  const missing = missingPackages();
  if (missing.length > 0)
    throw new SentinelError(
      "failed-precondition",
      `the lab needs programs that are not installed; on Debian or Ubuntu: apt-get install ${missing.join(" ")}`,
    );

  const nameless = switches.find(({ datapathId }) => /^0+$/.test(datapathId));
  if (nameless)
    throw new SentinelError(
      "invalid-argument",
      `switch ${nameless.name} has datapathId 0, which Open vSwitch does not take`,
    );
  const ends = [
    ...links.flatMap(({ from, to }) => [from, to]),
    ...switches.flatMap((at) => at.edges.map(({ port }) => ({ switch: at, port }))),
  ];
  const high = ends.find(({ port }) => port > MAX_OVS_PORT);
  if (high)
    throw new SentinelError(
      "invalid-argument",
      `switch ${high.switch.name} has port ${high.port}; those of Open vSwitch end at ${MAX_OVS_PORT}`,
    );
}
