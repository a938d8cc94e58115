import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import type { WiredSwitch, Wiring } from "@sentinel/rules";
import { bringUp, Cables, type FailureKind } from "./cables.ts";
import { ControlRelay } from "./control-relay.ts";
import { hostSpecs, startHost, type Host } from "./host.ts";
import { Namespace, Processes } from "./namespace.ts";
import { OpenVswitch, privateTo } from "./open-vswitch.ts";
import { checkBuildable } from "./requirements.ts";

export interface TestbedOptions {
  /** By link. Default: links are not limited. */
  readonly capacitiesMbps?: readonly number[];
  readonly bfd?: { readonly circuits: readonly string[]; readonly intervalMs: number };
  /** Default true. Without hosts, the edge ports are there but lead nowhere. */
  readonly hosts?: boolean;
}

interface Parts {
  readonly namespace: Namespace;
  readonly ovs: OpenVswitch;
  readonly cables: Cables;
}

/** A network as real bridges, cables and hosts, in namespaces of its own. Whatever happens to `build`, call `close`. */
export class Testbed {
  /** Removed on `close`. Open vSwitch keeps its sockets and logs here. */
  readonly folder: string;
  readonly hosts: Host[] = [];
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
    const cables = new Cables(this.#wiring, namespace, ovs);
    this.#built = { namespace, ovs, cables };

    await cables.lay();
    await namespace.ip([
      ...stubs.flatMap(({ device }) => [`link add ${device} type veth peer name ${device}x`, ...bringUp(`${device}x`)]),
      ...specs.flatMap(({ device }) => bringUp(device)),
    ]);
    await ovs.configure([
      ...this.#wiring.switches.flatMap((each) => bridgeCommands(this.#bridge(each), each.datapathId, ovs.datapathType)),
      ...[...cables.ends, ...specs].flatMap(({ switch: at, port, device }) => [
        ["add-port", this.#bridge(at), device],
        ["set", "interface", device, `ofport_request=${port}`],
      ]),
    ]);
    if (capacitiesMbps) await cables.shape(capacitiesMbps);
    if (bfd) await cables.startBfd(bfd.circuits, bfd.intervalMs);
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

  async close(): Promise<void> {
    for (const relay of this.#relays.splice(0)) relay.close();
    await this.#processes.close();
    for (const { sockets } of this.hosts.splice(0)) for (const socket of sockets.values()) socket.close();
    rmSync(this.folder, { recursive: true, force: true });
  }

  get #parts(): Parts {
    if (!this.#built) throw new Error("the testbed has not been built");
    return this.#built;
  }

  #bridge(at: WiredSwitch): string {
    return `br${this.#wiring.switches.indexOf(at)}`;
  }
}

function bridgeCommands(bridge: string, datapathId: string, datapathType: string): string[][] {
  const settings = [`other-config:datapath-id=${datapathId}`, "other-config:disable-in-band=true"];
  return [
    ["add-br", bridge],
    ["set", "bridge", bridge, `datapath_type=${datapathType}`, "fail_mode=secure", "protocols=OpenFlow13", ...settings],
  ];
}
