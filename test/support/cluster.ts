import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Plan } from "@sentinel/proto";
import { ClusterClient, joinPlan, withDemands } from "@sentinel/runtime";
import { Redis } from "ioredis";
import { connect } from "nats";
import { expect, vi } from "vitest";
import { COMMAND } from "./command.ts";

const QUICK = {
  SENTINEL_RECONCILE_MS: "300",
  SENTINEL_COALESCE_MS: "10",
  SENTINEL_JOB_TIMEOUT_MS: "1500",
  SENTINEL_JOB_ATTEMPTS: "20",
  SENTINEL_LEASE_MS: "3000",
  SENTINEL_HOLD_DOWN_MS: "100",
  SENTINEL_DRAIN_MS: "300",
  SENTINEL_CONNECT_TIMEOUT_MS: "30000",
  // Longer, so that a busy machine is not taken for a dead connection.
  SENTINEL_SILENCE_MS: "30000",
};

/** Like `expect.poll`, but also for hooks, and it returns what it waited for. */
export const until = (find) =>
  vi.waitUntil(
    () =>
      Promise.resolve()
        .then(find)
        .catch(() => undefined),
    { timeout: 120_000, interval: 25 },
  );

/** Equal for plans that are the same, however they were made. */
export const planBytes = (plan) => Buffer.from(Plan.encode(plan).finish()).toString("base64");

export async function all(stream) {
  const items = [];
  for await (const item of stream) items.push(item);
  return items;
}

/** A real `sentinel up`. The caller must `stop` it. */
export async function startCluster({
  workers = 1,
  settings = {},
  words = [],
  command = COMMAND,
  launcher = [],
  envFlag = "--write-env",
  folder = mkdtempSync(join(tmpdir(), "sentinel-test-")),
} = {}) {
  const envFile = join(folder, "sentinel.env");
  rmSync(envFile, { force: true });
  const upWords = ["up", "--workers", workers, "--data", folder, envFlag, envFile, ...words];
  const up = spawn("setpriv", ["--pdeathsig", "TERM", ...launcher, command, ...upWords], {
    env: { ...process.env, ...QUICK, ...settings },
    stdio: ["ignore", "ignore", "pipe"],
  });
  let complaints = "";
  up.stderr.on("data", (text) => (complaints += text));
  const exitCode = once(up, "close").then(([code]) => code);
  await until(() => existsSync(envFile) || up.exitCode !== null);
  expect(up.exitCode, complaints).toBeNull();

  const env = Object.fromEntries(
    readFileSync(envFile, "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split("=")),
  );
  const client = new ClusterClient({ ...settings, ...env });
  const { topology, failurePlanner } = client;
  const pids = () => JSON.parse(readFileSync(join(folder, "processes.json"), "utf8"));
  const closers = [() => client.close()];

  return Object.assign(client, {
    ...{ env, folder, up, pids },
    complaints: () => complaints,
    put: async (name, { network, demands }, more = {}) =>
      (await topology.putNetwork(withDemands({ name, network, ...more }, demands))).info,
    planInfos: async (name) => (await failurePlanner.listPlans({ name })).plans,
    /** The newest plan, once there is one for this revision or a later one that is ready or has failed. */
    planned: ({ name, revision }) =>
      until(async () =>
        (await failurePlanner.listPlans({ name })).plans.find((plan) => plan.revision >= revision && plan.endTime),
      ),
    wholePlan: async (name, planId = 0) => (await joinPlan(failurePlanner.streamPlan({ name, planId }))).plan,
    signal: (signal, ...names) => names.forEach((name) => process.kill(pids()[name], signal)),
    logOf: (name) =>
      readFileSync(join(folder, "logs", `${name}.log`), "utf8")
        .split("\n")
        .filter((line) => line.startsWith("{"))
        .map((line) => JSON.parse(line)),
    /** Runs the command against this cluster. */
    sentinel: (...args) =>
      new Promise((resolve) =>
        execFile(COMMAND, args, { env: { ...process.env, ...settings, ...env } }, (error, stdout, stderr) =>
          resolve({ status: error?.code ?? 0, stdout, stderr }),
        ),
      ),
    /** From all services, by name and labels. */
    metrics: async () => {
      const texts = await Promise.all(
        env.SENTINEL_METRICS_ADDRESSES.split(",").map(async (address) =>
          (await fetch(`http://${address}/metrics`)).text(),
        ),
      );
      const totals = {};
      for (const [, name, value] of texts.join("\n").matchAll(/^(sentinel_\S+) (\S+)$/gm))
        totals[name] = (totals[name] ?? 0) + Number(value);
      return totals;
    },
    redis: () => {
      const redis = new Redis(env.SENTINEL_REDIS_URL).on("error", () => undefined);
      closers.push(() => redis.disconnect());
      return redis;
    },
    nats: async () => {
      const connection = await connect({
        servers: env.SENTINEL_NATS_URL,
        maxReconnectAttempts: -1,
        reconnectTimeWait: 100,
      });
      closers.push(() => connection.close());
      return connection;
    },
    stop: async ({ keepData = false, signal = "SIGTERM" } = {}) => {
      await Promise.all(closers.splice(0).map((close) => close()));
      // A test that has failed may have left some of them paused.
      if (up.exitCode === null) for (const pid of Object.values(pids())) process.kill(pid, "SIGCONT");
      up.kill(signal);
      const code = await exitCode;
      if (!keepData) rmSync(folder, { recursive: true, force: true });
      return code;
    },
  });
}

/** Takes one job of a network's next plan and sits on it, so that the plan stays unfinished until `release`. */
export async function holdOneJob(cluster, workers, startPlan) {
  const stream = (await cluster.nats()).jetstream();
  const consumer = await until(() => stream.consumers.get("SENTINEL_JOBS", "workers"));
  cluster.signal("SIGSTOP", ...workers);
  const info = await startPlan();
  const job = await until(async () => {
    const message = await consumer.next({ expires: 1000 });
    if (message?.subject.includes(`.${info.name}.`)) return message;
    message?.nak(2000);
    return undefined;
  });
  const heartbeat = setInterval(() => job.working(), 100);
  return { info, job, release: () => clearInterval(heartbeat) };
}
