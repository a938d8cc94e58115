import { cpSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { choosePorts } from "@sentinel/runtime/ports";
import { ClusterClient, pause } from "@sentinel/runtime";
import { Redis } from "ioredis";
import { FaultyLink } from "./faulty-link.ts";
import { FragileProcess, type Mend } from "./fragile-process.ts";
import { AGENTS, SERVERS, SERVICES } from "./schedule.ts";

const HOST = "127.0.0.1";
const RETRY_MS = 100;

/** Each service has its own links to Redis, NATS and topology, which `sentinel up` would not allow. */
export class FragileCluster {
  readonly client: ClusterClient;
  readonly processes = new Map<string, FragileProcess>();
  readonly #folder: string;
  readonly #ports: Readonly<Record<string, number>>;
  /** By service, then by peer. */
  readonly #links = new Map<string, Map<string, FaultyLink>>();
  readonly #redis: Redis;
  #isClosed = false;

  private constructor(folder: string, ports: Record<string, number>) {
    this.#folder = folder;
    this.#ports = ports;
    this.#redis = new Redis(ports.redis, HOST, { retryStrategy: () => RETRY_MS }).on("error", () => undefined);
    this.client = new ClusterClient({
      SENTINEL_TOPOLOGY_ADDRESS: this.#addressOf("topology"),
      SENTINEL_FAILURE_PLANNER_ADDRESS: this.#addressOf("failure-planner"),
      SENTINEL_SWITCH_AGENT_ADDRESSES: AGENTS.map((name) => this.#addressOf(name)).join(),
    });
  }

  /** `command` is the file of the sentinel command. */
  static async start(folder: string, command: string, settings: Record<string, string>): Promise<FragileCluster> {
    const names = [...SERVERS, "nobody", ...SERVICES.flatMap((name) => [name, `${name} metrics`, `${name} openflow`])];
    const { ports } = await choosePorts(names, undefined);
    const cluster = new FragileCluster(folder, ports);
    for (const part of ["redis", "logs"]) mkdirSync(join(folder, part));
    cluster.#run("redis", [
      ...["redis-server", "--bind", HOST, "--port", String(ports.redis), "--dir", join(folder, "redis"), "--save", ""],
      // Without rewrites the log only grows, so it can be copied while Redis runs.
      ...["--appendonly", "yes", "--appendfsync", "always", "--auto-aof-rewrite-percentage", "0"],
    ]);
    cluster.#run("nats", ["nats-server", "-js", "-a", HOST, "-p", String(ports.nats), "-sd", join(folder, "nats")]);
    for (const name of SERVICES) {
      const [redis, nats, topology] = await Promise.all(
        [...SERVERS, "topology"].map((peer) => FaultyLink.to(ports[peer])),
      );
      cluster.#links.set(name, new Map(Object.entries({ redis, nats, topology })));
      cluster.#run(name, [process.execPath, command, "serve", name.replace(/-\d$/, "")], {
        ...settings,
        SENTINEL_REDIS_URL: `redis://${HOST}:${redis.port}`,
        SENTINEL_NATS_URL: `nats://${HOST}:${nats.port}`,
        SENTINEL_TOPOLOGY_ADDRESS: `${HOST}:${topology.port}`,
        SENTINEL_LISTEN: cluster.#addressOf(name),
        SENTINEL_METRICS_LISTEN: cluster.#addressOf(`${name} metrics`),
        SENTINEL_OPENFLOW_LISTEN: cluster.#addressOf(`${name} openflow`),
      });
    }
    return cluster;
  }

  /** By agent. */
  get openFlowPorts(): Map<string, number> {
    return new Map(AGENTS.map((name) => [name, this.#ports[`${name} openflow`]]));
  }

  process(name: string): FragileProcess {
    const found = this.processes.get(name);
    if (!found) throw new Error(`there is no process ${name}`);
    return found;
  }

  /** `peer` may be "all". */
  linksOf(service: string, peer: string): FaultyLink[] {
    return [...(this.#links.get(service) ?? [])].flatMap(([name, link]) =>
      peer === "all" || name === peer ? [link] : [],
    );
  }

  /** What each service that is not ready says. */
  async unready(): Promise<string[]> {
    const answers = SERVICES.map(async (name) => {
      const url = `http://${this.#addressOf(`${name} metrics`)}/readyz`;
      const response = await fetch(url, { signal: AbortSignal.timeout(5000) }).catch(() => undefined);
      const text = (await response?.text()) ?? "not answering";
      return response?.ok ? [] : [`${name} is ${text.trim()}`];
    });
    return (await Promise.all(answers)).flat();
  }

  copyRedis(name: string): void {
    this.#copy("redis", name);
  }

  async restoreRedis(name: string): Promise<void> {
    const start = await this.process("redis").kill();
    this.#copy(name, "redis");
    start();
  }

  /** Of a port that this cluster holds and leaves closed, so its data stays. */
  demoteRedis(): Promise<Mend> {
    return this.#tellRedis(["REPLICAOF", HOST, String(this.#ports.nobody)], ["REPLICAOF", "NO", "ONE"]);
  }

  fillRedis(): Promise<Mend> {
    return this.#tellRedis(["CONFIG", "SET", "maxmemory", "1"], ["CONFIG", "SET", "maxmemory", "0"]);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.client.close();
    this.#redis.disconnect();
    await Promise.all([...this.processes.values()].map((each) => each.kill()));
    for (const links of this.#links.values()) for (const link of links.values()) link.close();
  }

  async #tellRedis(fault: readonly string[], cure: readonly string[]): Promise<Mend> {
    // Redis may be dead or frozen just now.
    const tell = async ([name, ...words]: readonly string[]): Promise<void> => {
      while (!this.#isClosed && !(await this.#redis.call(name, words).catch(() => false))) await pause(RETRY_MS);
    };
    await tell(fault);
    return () => tell(cure);
  }

  #copy(from: string, to: string): void {
    rmSync(join(this.#folder, to), { recursive: true, force: true });
    cpSync(join(this.#folder, from), join(this.#folder, to), { recursive: true });
  }

  #addressOf(name: string): string {
    return `${HOST}:${this.#ports[name]}`;
  }

  #run(name: string, command: readonly string[], variables: Record<string, string> = {}): void {
    this.processes.set(name, new FragileProcess(command, variables, join(this.#folder, "logs", `${name}.log`)));
  }
}
