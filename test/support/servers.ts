// Single servers and services, for one test, where a whole `sentinel up` would hide what is tested.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname } from "node:path";
import { choosePorts } from "@sentinel/runtime/ports";
import { Redis } from "ioredis";
import { onTestFinished } from "vitest";
import { FaultyLink } from "../soak/faulty-link.ts";
import { until } from "./cluster.ts";
import { running } from "./command.ts";
import { scratch } from "./scratch.ts";

let spare;
/** From a block that this process holds, so that nothing else takes it while its server restarts. */
export async function freePort() {
  spare ??= choosePorts([...Array(200).keys()].map(String)).then(({ ports }) => Object.values(ports));
  return (await spare).shift();
}

function daemon(program, words) {
  const child = spawn("setpriv", ["--pdeathsig", "KILL", program, ...words.map(String)], { stdio: "ignore" });
  const ended = once(child, "close");
  const kill = () => (child.kill("SIGKILL"), ended);
  onTestFinished(kill);
  return kill;
}

/** With `sentinel`, these lines make it a Redis Sentinel. */
export async function startRedis(words = ["--appendonly", "yes", "--appendfsync", "always"], sentinel = undefined) {
  const [port, file] = [await freePort(), scratch()("redis.conf", sentinel?.join("\n") ?? "")];
  const place = ["--bind", "127.0.0.1", "--port", port, "--dir", dirname(file), "--save", ""];
  const kill = daemon("redis-server", [file, ...(sentinel ? ["--sentinel"] : []), ...place, ...words]);
  const client = new Redis(port, "127.0.0.1", { retryStrategy: () => 20, maxRetriesPerRequest: null });
  client.on("error", () => undefined);
  onTestFinished(() => client.disconnect());
  await client.ping();
  return { port, url: `redis://127.0.0.1:${port}`, client, kill };
}

export async function startNats(words = ["--jetstream"]) {
  const port = await freePort();
  daemon("nats-server", ["--addr", "127.0.0.1", "--port", port, "--store_dir", scratch()("nats"), ...words]);
  return { port, url: `nats://127.0.0.1:${port}` };
}

export async function faultyLink(port, socketFile = undefined) {
  const link = await FaultyLink.to(port, socketFile);
  onTestFinished(() => link.close());
  return link;
}

/** `sentinel serve`, once it listens. */
export async function startService(name, settings) {
  const [port, metricsPort, openFlowPort] = [await freePort(), await freePort(), await freePort()];
  const { child, lines } = running(["serve", name], {
    SENTINEL_LISTEN: `127.0.0.1:${port}`,
    SENTINEL_METRICS_LISTEN: `127.0.0.1:${metricsPort}`,
    SENTINEL_OPENFLOW_LISTEN: `127.0.0.1:${openFlowPort}`,
    ...{ SENTINEL_SILENCE_MS: "1000", SENTINEL_RECONCILE_MS: "200" },
    ...settings,
  });
  const get = async (path) => (await fetch(`http://127.0.0.1:${metricsPort}/${path}`)).text();
  await until(() => get("livez"));
  return {
    ...{ child, port, openFlowPort, address: `127.0.0.1:${port}` },
    log: () => lines.map((line) => JSON.parse(line)),
    readiness: async () => (await get("readyz")).trim(),
    metric: async (series) =>
      (await get("metrics"))
        .split("\n")
        .find((line) => line.startsWith(`${series} `))
        ?.split(" ")[1],
  };
}
