import { readFileSync } from "node:fs";
import { totalmem } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { fileFault } from "@sentinel/formats";
import { findProgram } from "@sentinel/lab";
import { SentinelError } from "@sentinel/proto";
import type { ServiceName } from "@sentinel/runtime";
import { choosePorts } from "@sentinel/runtime/ports";
import { DataFolder } from "./data-folder.ts";
import { RoomWatch } from "./room-watch.ts";
import { Supervised, type ProcessSpec } from "./supervised.ts";

const HOST = "127.0.0.1";
const AGENTS = [1, 2];
const READY_MS = 60_000;
const POLL_MS = 50;
/** Answers of /readyz. Here a switch may well have been given only one of the agents. */
const IS_UP = /^ready|only the other agent has/;
const IS_HOPELESS = /Redis is unfit/;

export interface ClusterLayout {
  readonly data: string;
  readonly workers: number;
  readonly redisUrl?: string;
  readonly natsUrl?: string;
}

function serverProgram(name: string): string {
  const program = findProgram(name);
  if (program !== undefined) return program;
  throw new SentinelError(
    "failed-precondition",
    `${name} is not installed; on Debian or Ubuntu: apt-get install ${name}`,
  );
}

const isSet = (name: string): boolean =>
  [name, `${name}_FILE`].some((each) => (process.env[`SENTINEL_${each}`] ?? "").trim() !== "");

/** The agents need SENTINEL_TOKEN to be a write token. The dashboard gets a read token instead, if there is one. */
function readToken(): Record<string, string> {
  const { SENTINEL_READ_TOKENS = "", SENTINEL_READ_TOKENS_FILE = "" } = process.env;
  return isSet("READ_TOKENS")
    ? { SENTINEL_TOKEN: SENTINEL_READ_TOKENS, SENTINEL_TOKEN_FILE: SENTINEL_READ_TOKENS_FILE }
    : {};
}

/** As `export $(cat FILE)` takes them. */
export const variablesText = (variables: Readonly<Record<string, string>>): string =>
  Object.entries(variables)
    .map(([key, value]) => `${key}=${value}\n`)
    .join("");

/** As for the command itself, V8 gets background threads only for the cores to spare. Its usual four crowd out the work. */
const serving = (service: string): string[] => [
  process.execPath,
  "--v8-pool-size=0",
  process.argv[1],
  "serve",
  service,
];

/** Redis, NATS and every service, each in a process of its own on loopback. */
export class LocalCluster {
  readonly #layout: ClusterLayout;
  readonly #folder: DataFolder;
  readonly #ports: Readonly<Record<string, number>>;
  readonly #room: RoomWatch;
  readonly #servers: Supervised[] = [];
  readonly #services: Supervised[] = [];

  private constructor(layout: ClusterLayout, folder: DataFolder, ports: Record<string, number>) {
    this.#layout = layout;
    this.#folder = folder;
    this.#ports = ports;
    this.#room = new RoomWatch(folder, () => {
      this.#writePids();
      // Redis ends at a write that fails, and is started again. NATS goes on, with JetStream off for good.
      this.#servers.find(({ spec }) => spec.name === "nats")?.restart();
    });
  }

  static async create(layout: ClusterLayout): Promise<LocalCluster> {
    const folder = new DataFolder(layout.data);
    const fixed = ["redis", "nats", ...AGENTS.map((n) => `openflow-${n}`)];
    const names = [...fixed, ...servicesOf(layout).flatMap(({ name }) => [name, `${name}-metrics`])];
    const { block, ports } = await choosePorts(names, folder.readJson("port-block"), [
      "dashboard",
      "dashboard-metrics",
    ]);
    try {
      folder.writeJson("port-block", block);
    } catch (error) {
      folder.release();
      throw fileFault(layout.data, "write", error);
    }
    return new LocalCluster(layout, folder, ports);
  }

  /** Resolves, once every service is healthy, with the variables that clients need. */
  async start(signal: AbortSignal): Promise<Record<string, string>> {
    const { redisUrl, natsUrl } = this.#layout;
    const addressOf = (name: string): string => `${HOST}:${this.#ports[name]}`;
    const variables = {
      SENTINEL_TOPOLOGY_ADDRESS: addressOf("topology"),
      SENTINEL_BASELINE_TE_ADDRESS: addressOf("baseline-te"),
      SENTINEL_FAILURE_PLANNER_ADDRESS: addressOf("failure-planner"),
      SENTINEL_SWITCH_AGENT_ADDRESSES: AGENTS.map((n) => addressOf(`switch-agent-${n}`)).join(),
      SENTINEL_OPENFLOW_ADDRESSES: AGENTS.map((n) => addressOf(`openflow-${n}`)).join(),
    };
    const urls = {
      SENTINEL_REDIS_URL: redisUrl ?? `redis://${addressOf("redis")}`,
      SENTINEL_NATS_URL: natsUrl ?? `nats://${addressOf("nats")}`,
    };

    const servers = [
      ...(redisUrl === undefined ? [this.#redis()] : []),
      ...(natsUrl === undefined ? [this.#nats()] : []),
    ];
    for (const server of servers) this.#supervise(this.#servers, server);
    for (const { name, service } of servicesOf(this.#layout)) {
      const openFlow = service === "switch-agent" && {
        SENTINEL_OPENFLOW_LISTEN: addressOf(name.replace(service, "openflow")),
      };
      this.#supervise(this.#services, {
        name,
        command: serving(service),
        variables: {
          ...variables,
          ...urls,
          ...openFlow,
          SENTINEL_LISTEN: addressOf(name),
          SENTINEL_METRICS_LISTEN: addressOf(`${name}-metrics`),
        },
      });
    }
    this.#supervise(this.#services, {
      name: "dashboard",
      command: serving("dashboard"),
      variables: {
        ...variables,
        ...readToken(),
        SENTINEL_DASHBOARD_LISTEN: addressOf("dashboard"),
        SENTINEL_METRICS_LISTEN: addressOf("dashboard-metrics"),
      },
    });
    await this.#awaitHealth(signal);
    const metricsAddresses = this.#services.map(({ spec }) => addressOf(`${spec.name}-metrics`));
    // A URL that was given may hold a password, and whoever gave it has it already.
    return {
      ...variables,
      SENTINEL_DASHBOARD_URL: `${isSet("DASHBOARD_TLS_CERT") ? "https" : "http"}://${addressOf("dashboard")}`,
      SENTINEL_METRICS_ADDRESSES: metricsAddresses.join(),
      ...(redisUrl === undefined && { SENTINEL_REDIS_URL: urls.SENTINEL_REDIS_URL }),
      ...(natsUrl === undefined && { SENTINEL_NATS_URL: urls.SENTINEL_NATS_URL }),
    };
  }

  /** The services go first, so that they can still hand back their jobs and the lease. */
  async stop(): Promise<void> {
    this.#room.stop();
    for (const processes of [this.#services, this.#servers]) await Promise.all(processes.map((each) => each.stop()));
    this.#folder.release();
  }

  #redis(): Omit<ProcessSpec, "logFile"> {
    const place = ["--bind", HOST, "--port", String(this.#ports.redis), "--dir", this.#folder.file("redis")];
    // A write is on disk before it is acknowledged.
    return {
      name: "redis",
      command: [
        serverProgram("redis-server"),
        ...place,
        "--appendonly",
        "yes",
        "--appendfsync",
        "always",
        "--save",
        "",
        // Half, since a rewrite of the log forks. When full it refuses writes, and evicts nothing.
        "--maxmemory",
        String(Math.floor(totalmem() / 2)),
      ],
    };
  }

  #nats(): Omit<ProcessSpec, "logFile"> {
    const place = ["--addr", HOST, "--port", String(this.#ports.nats), "--store_dir", this.#folder.file("nats")];
    return { name: "nats", command: [serverProgram("nats-server"), "--jetstream", ...place] };
  }

  #supervise(group: Supervised[], spec: Omit<ProcessSpec, "logFile">): void {
    const supervised = new Supervised({ ...spec, logFile: this.#folder.file("logs", `${spec.name}.log`) }, (ending) => {
      if (ending !== undefined) console.error(`${spec.name} has ended (${ending})`);
      this.#room.attempt(() => this.#writePids());
    });
    group.push(supervised);
    supervised.start();
  }

  #writePids(): void {
    const pids = [...this.#servers, ...this.#services].map((each) => [each.spec.name, each.pid] as const);
    this.#folder.writeJson("processes.json", Object.fromEntries(pids));
  }

  async #awaitHealth(signal: AbortSignal): Promise<void> {
    const deadlineMs = performance.now() + READY_MS;
    for (const service of this.#services) {
      const url = `http://${HOST}:${this.#ports[`${service.spec.name}-metrics`]}/readyz`;
      const ask = (): Promise<string> =>
        fetch(url, { signal })
          .then((response) => response.text())
          .catch(() => "");
      for (let answer = await ask(); !IS_UP.test(answer); answer = await ask()) {
        if (IS_HOPELESS.test(answer))
          throw new SentinelError("failed-precondition", `${service.spec.name} is ${answer.trim()}`);
        const ended = [...this.#servers, ...this.#services].find(({ hasEnded }) => hasEnded);
        if (ended || performance.now() > deadlineMs) throw startFailure(ended ?? service);
        await sleep(POLL_MS, undefined, { signal });
      }
    }
  }
}

function servicesOf({ workers }: ClusterLayout): { name: string; service: ServiceName }[] {
  return [
    ...(["topology", "baseline-te", "failure-planner"] as const).map((service) => ({ name: service, service })),
    ...AGENTS.map((n) => ({ name: `switch-agent-${n}`, service: "switch-agent" as const })),
    ...Array.from({ length: workers }, (_, at) => ({ name: `worker-${at + 1}`, service: "worker" as const })),
  ];
}

function startFailure({ spec: { name, logFile } }: Supervised): SentinelError {
  const lastLines = readFileSync(logFile, "utf8").trim().split("\n").slice(-3).join("\n");
  return new SentinelError("failed-precondition", `${name} did not become ready. ${logFile} ends:\n${lastLines}`);
}
