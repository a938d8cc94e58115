import type { ChildProcess } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import type { Edge, Network } from "@sentinel/proto";
import type { WiredSwitch, Wiring } from "@sentinel/rules";
import { Cables, type FailureKind } from "./cables.ts";
import { ControlRelay } from "./control-relay.ts";
import { connectEdgePorts, edgePortsOf, type EdgePort } from "./edge-ports.ts";
import { hostSpec, startHost, type Host, type HostPlace } from "./host.ts";
import { Namespace, Processes } from "./namespace.ts";
import { OpenVswitch, privateTo } from "./open-vswitch.ts";
import { startOrdinaryHost, type OrdinaryHost } from "./ordinary-host.ts";
import { checkBuildable } from "./requirements.ts";
import { controllerCommands, setupOf } from "./setup/script.ts";

export interface TestbedOptions {
  /** By link. Default: links are not limited. */
  readonly capacitiesMbps?: readonly number[];
  /** Tunnel circuits have BFD in any case. */
  readonly bfd?: { readonly circuits: readonly string[]; readonly intervalMs: number };
  /**
   * Default true, for hosts that `Traffic` can send from. `ordinary` ones stand behind the routed edges and run any
   * program. Without hosts, the edge ports are there but lead nowhere.
   */
  readonly hosts?: boolean | "ordinary";
  /** Entries' counters lag by 100 ms at most, not 500, which matters where demands are measured over a few seconds. */
  readonly quickCounters?: boolean;
}

interface Parts {
  readonly namespace: Namespace;
  readonly ovs: OpenVswitch;
  readonly cables: Cables;
  readonly network: Network;
}

/** A network as real bridges, cables and hosts, in namespaces of its own. Whatever happens to `build`, call `close`. */
export class Testbed {
  /** Removed on `close`. Open vSwitch keeps its sockets and logs here. */
  readonly folder: string;
  readonly hosts: Host[] = [];
  readonly ordinaryHosts: OrdinaryHost[] = [];
  readonly #wiring: Wiring;
  readonly #processes: Processes;
  readonly #relays: ControlRelay[] = [];
  #built: Parts | undefined;

  constructor(wiring: Wiring) {
    checkBuildable(wiring);
    this.#wiring = wiring;
    this.folder = mkdtempSync(join(tmpdir(), "sentinel-lab-"));
    this.#processes = new Processes(privateTo(this.folder));
  }

  async build({ capacitiesMbps, bfd, hosts = true, quickCounters }: TestbedOptions = {}): Promise<void> {
    const namespace = await Namespace.create(this.#processes);
    const edgePorts = edgePortsOf(this.#wiring);
    const places = hosts ? edgePorts.flatMap((port) => port.places) : [];
    const [ovs] = await Promise.all([
      OpenVswitch.start(namespace, this.folder),
      hosts === "ordinary" ? this.#startOrdinaryHosts(places, namespace) : this.#startHosts(places, namespace),
    ]);
    const cables = new Cables(this.#wiring, namespace, ovs);
    this.#built = { namespace, ovs, cables, network: asBuilt(this.#wiring, edgePorts, cables) };

    await cables.lay();
    await connectEdgePorts(edgePorts, [...this.hosts, ...this.ordinaryHosts], namespace, ovs);
    const watched = new Set([...(bfd?.circuits ?? []), ...cables.tunnelCircuits]);
    const options = {
      datapathType: ovs.datapathType,
      bfdIntervalMs: bfd?.intervalMs,
      hasBfd: (circuit: string) => watched.has(circuit),
    };
    // One transaction for all: with one for each, a hundred bridges take more than ten times as long.
    await ovs.configure(
      this.#wiring.switches.flatMap(
        (at) => setupOf(this.network, at.name, { ...options, bridge: this.#bridge(at) }).commands,
      ),
    );
    if (quickCounters) await ovs.configure([["set", "Open_vSwitch", ".", "other_config:max-revalidator=100"]]);
    await cables.unpinTunnels();
    if (capacitiesMbps) await cables.shape(capacitiesMbps);
    await cables.awaitBfd([...watched]);
  }

  /** The switches and circuits with the lab's own interfaces and underlay addresses. */
  get network(): Network {
    return this.#parts.network;
  }

  /** Points every switch at the controllers on these loopback ports. The first call wipes all rules. */
  async connect(ports: readonly number[], controlDelayMs = 0): Promise<void> {
    const socketFile = (position: number): string => join(this.folder, `controller${position}.sock`);
    const knownBefore = this.#relays.length;
    for (const [position, port] of ports.entries())
      if (position < knownBefore) this.#relays[position].port = port;
      else this.#relays.push(await ControlRelay.start(socketFile(position), port, controlDelayMs));
    if (this.#relays.length === knownBefore) return;

    const targets = this.#relays.map((_, position) => `unix:${socketFile(position)}`);
    const commands = this.#wiring.switches.flatMap((each) => controllerCommands(this.#bridge(each), targets));
    await this.#parts.ovs.configure(commands);
  }

  /** Resolves with the time, by `performance.now`, at which the order was given. */
  fail(circuits: readonly string[], kind: FailureKind = "carrier"): Promise<number> {
    return this.#parts.cables.fail(circuits, kind);
  }

  restore(circuits: readonly string[], kind: FailureKind = "carrier"): Promise<void> {
    return this.#parts.cables.restore(circuits, kind);
  }

  bridgeOf(switchName: string): string {
    return this.#bridge(this.#wiring.switchNamed(switchName));
  }

  /** Runs a command beside the switches, where Open vSwitch's tools talk to this instance. Resolves with its output. */
  run(command: readonly string[], inputLines: readonly string[] = []): Promise<string> {
    return this.#parts.namespace.run(command, inputLines);
  }

  /** The same, in the background. It ends with the testbed at the latest. */
  start(command: readonly string[]): ChildProcess {
    return this.#parts.namespace.start(command);
  }

  /** The same, on this process's terminal. */
  startOnTerminal(command: readonly string[], variables: NodeJS.ProcessEnv): ChildProcess {
    return this.#parts.namespace.startOnTerminal(command, variables);
  }

  async close(): Promise<void> {
    for (const relay of this.#relays.splice(0)) relay.close();
    await this.#processes.close();
    for (const { sockets } of this.hosts.splice(0)) for (const socket of sockets.values()) socket.close();
    rmSync(this.folder, { recursive: true, force: true });
  }

  async #startHosts(places: readonly HostPlace[], switches: Namespace): Promise<void> {
    const specs = places.map((place) => hostSpec(place, this.#wiring)).filter(({ ranges }) => ranges.length > 0);
    await inParallel(specs, async (spec) => this.hosts.push(await startHost(spec, switches, this.#processes)));
    this.hosts.sort((a, b) => a.port - b.port);
  }

  async #startOrdinaryHosts(places: readonly HostPlace[], switches: Namespace): Promise<void> {
    const routed = places.filter(({ edges }) => edges.some(({ gateway }) => gateway !== undefined));
    await inParallel(routed, async (place) => {
      const ordinal = routed.filter((each) => each.switch === place.switch).indexOf(place) + 1;
      const name = place.switch.name + (ordinal > 1 ? `-${ordinal}` : "");
      this.ordinaryHosts[routed.indexOf(place)] = await startOrdinaryHost(place, name, this.#wiring, switches);
    });
  }

  get #parts(): Parts {
    if (!this.#built) throw new Error("the testbed has not been built");
    return this.#built;
  }

  #bridge(at: WiredSwitch): string {
    return `br${this.#wiring.switches.indexOf(at)}`;
  }
}

function asBuilt({ switches }: Wiring, edgePorts: readonly EdgePort[], { links }: Cables): Network {
  const edgesOf = (at: WiredSwitch): Edge[] =>
    at.edges.map(({ prefix, port }) => ({
      ...{ prefix: prefix.toString(), port },
      interface: edgePorts.find((each) => each.switch === at && each.port === port)?.device,
    }));
  return {
    name: "",
    links,
    switches: switches.map((at) => ({ name: at.name, datapathId: at.datapathId, edges: edgesOf(at) })),
  };
}

/** As many at once as there are processors. */
async function inParallel<Item>(items: readonly Item[], work: (item: Item) => Promise<unknown>): Promise<void> {
  const waiting = [...items];
  const worker = async (): Promise<void> => {
    for (let item = waiting.shift(); item; item = waiting.shift()) await work(item);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, worker));
}
