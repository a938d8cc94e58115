// Redis, NATS and gRPC connections that are open, and of no use.
import { once } from "node:events";
import { createServer } from "node:tls";
import { readNetwork } from "@sentinel/formats";
import { ClusterClient, withDemands } from "@sentinel/runtime";
import { connect, nanos } from "nats";
import { expect, onTestFinished, test } from "vitest";
import { Database } from "../../packages/runtime/src/database.ts";
import { all, startCluster, until } from "../support/cluster.ts";
import { running, sentinel } from "../support/command.ts";
import { inRepository } from "../support/planning.ts";
import { scratch } from "../support/scratch.ts";
import { faultyLink, startNats, startRedis, startService } from "../support/servers.ts";

const paper = await readNetwork(inRepository("examples/paper.yaml"));

function clientOf(address) {
  const client = new ClusterClient({ SENTINEL_TOPOLOGY_ADDRESS: address, SENTINEL_SILENCE_MS: "1000" });
  onTestFinished(() => client.close());
  return client.topology;
}

async function topologyOn(redisUrl, settings = {}) {
  const urls = { SENTINEL_REDIS_URL: redisUrl, SENTINEL_NATS_URL: (await startNats()).url };
  const service = await startService("topology", { ...urls, ...settings });
  const api = clientOf(service.address);
  const put = (name) => api.putNetwork(withDemands({ name, network: paper.network }, paper.demands));
  const logged = (msg, reason) =>
    expect.poll(service.log).toContainEqual(expect.objectContaining({ msg, reason: expect.stringMatching(reason) }));
  return { ...service, api, put, logged };
}

test("a primary that turns replica is left, the service says so, and it finds the new primary at the same address", async () => {
  const [old, promoted] = [await startRedis(), await startRedis()];
  const address = await faultyLink(old.port);
  const topology = await topologyOn(`redis://127.0.0.1:${address.port}`);
  await until(() => topology.put("before"));
  await old.client.replicaof("127.0.0.1", promoted.port);
  await expect.poll(topology.readiness).toBe("not ready: Redis is unavailable: it is a read-only replica");
  await topology.logged("no connection to Redis", /replica/);
  expect(await topology.metric("sentinel_redis_usable")).toBe("0");

  address.target = promoted.port;
  await until(() => topology.put("after"));
  expect(await promoted.client.smembers("sentinel:networks")).toEqual(["after"]);
  await expect.poll(topology.readiness).toBe("ready");
});

test("Redis Sentinels promote a replica, and the service follows with what it had written", async () => {
  const primary = await startRedis(["--repl-diskless-sync-delay", 0]);
  const replica = await startRedis(["--replicaof", "127.0.0.1", primary.port]);
  await until(async () => (await replica.client.info()).includes("master_link_status:up"));
  const watcher = await startRedis(
    [],
    [
      `sentinel monitor wan 127.0.0.1 ${primary.port} 1`,
      "sentinel down-after-milliseconds wan 1000",
      "sentinel failover-timeout wan 5000",
    ],
  );
  const dead = await startRedis();
  await dead.kill();
  const topology = await topologyOn("", {
    SENTINEL_REDIS_SENTINELS: `127.0.0.1:${dead.port},127.0.0.1:${watcher.port}`,
    SENTINEL_REDIS_PRIMARY_NAME: "wan",
  });
  await until(() => topology.put("before"));
  await until(() => replica.client.sismember("sentinel:networks", "before"));
  await until(async () => (await watcher.client.call("SENTINEL", "REPLICAS", "wan")).length);
  await primary.kill();
  await until(() => topology.put("after"));
  expect((await replica.client.smembers("sentinel:networks")).sort()).toEqual(["after", "before"]);
});

test("connections to Redis and NATS that fall silent are replaced, also in the middle of a handshake", async () => {
  const [redis, nats] = [await faultyLink((await startRedis()).port), await faultyLink((await startNats()).port)];
  const topology = await topologyOn(`redis://127.0.0.1:${redis.port}`, {
    SENTINEL_NATS_URL: `nats://127.0.0.1:${nats.port}`,
  });
  await expect.poll(topology.readiness).toBe("ready");
  for (const [link, server] of [
    [redis, "Redis"],
    [nats, "NATS"],
  ]) {
    const mend = link.cut();
    await expect.poll(topology.readiness).toBe(`not ready: ${server} is unavailable: no connection`);
    // Long enough for the next attempt to begin, and hang.
    await new Promise((resolve) => setTimeout(resolve, 500));
    mend();
    await expect.poll(topology.readiness).toBe("ready");
  }
  await topology.logged("no connection to Redis", /stopped answering/);
  expect((await until(() => topology.put("after"))).info.revision).toBe(1);
});

test("a client's stream ends when its connection falls silent, and the next call has a new one", async () => {
  const topology = await topologyOn((await startRedis()).url);
  await until(() => topology.put("watched"));
  const link = await faultyLink(topology.port);
  const api = clientOf(`127.0.0.1:${link.port}`);
  const stream = api.watchNetwork({ name: "watched" })[Symbol.asyncIterator]();
  await stream.next();
  link.silence();
  await expect(all({ [Symbol.asyncIterator]: () => stream })).rejects.toMatchObject({ code: "unavailable" });
  expect((await until(() => api.getNetwork({ name: "watched" }))).info.revision).toBe(1);
});

test("a Redis that is full, evicts or keeps no log is named as such, and a full one still lets a network be deleted", async () => {
  const { url, client } = await startRedis([]);
  const topology = await topologyOn(url);
  await topology.logged("Redis may lose writes", /set appendonly yes/);
  await until(() => topology.put("old"));
  expect(await topology.metric("sentinel_redis_durable")).toBe("0");

  await client.config("SET", "maxmemory", "100kb");
  await expect.poll(() => topology.put("new").catch(({ message }) => message)).toMatch(/OOM/);
  await topology.logged("Redis refuses", /OOM/);
  await expect.poll(topology.readiness).toMatch(/^not ready: Redis refuses writes: OOM/);
  await until(() => topology.api.deleteNetwork({ name: "old", write: { requestId: "once" } }));
  expect(await client.smembers("sentinel:networks")).toEqual([]);
  await client.config("SET", "maxmemory", "1gb");
  await expect.poll(topology.readiness).toBe("ready");
  await expect.poll(async () => Number(await topology.metric("sentinel_redis_memory_ratio"))).toBeLessThan(0.1);

  await client.config("SET", "maxmemory-policy", "allkeys-lru");
  await expect.poll(topology.readiness).toMatch(/^not ready: Redis is unfit: maxmemory-policy allkeys-lru evicts/);
  const { status, stderr } = sentinel("up", "--workers", "1", "--data", scratch()("data"), "--redis-url", url);
  expect([status, stderr]).toEqual([2, expect.stringContaining("set it to noeviction")]);
});

test("a transaction that Redis refuses writes nothing, and gives the reason", async () => {
  const { url, client } = await startRedis();
  const database = new Database({ url }, 30_000, { info() {}, warn() {}, error() {} });
  onTestFinished(() => database.close());
  const replace = (value) =>
    database.write([
      ["DEL", "key"],
      ["HSET", "key", "field", Buffer.from(value)],
    ]);
  await until(() => replace("first").then(() => true));
  await client.config("SET", "maxmemory", "100kb");
  await expect(replace("second")).rejects.toMatchObject({ code: "unavailable", message: expect.stringMatching(/OOM/) });
  expect(await client.hget("key", "field")).toBe("first");
});

test("rediss:// names its host in the handshake", async () => {
  const names = [];
  const server = createServer({ SNICallback: (name, refuse) => (names.push(name), refuse(new Error("seen"))) });
  await once(server.listen(0, "localhost"), "listening");
  onTestFinished(() => server.close());
  running(["serve", "topology"], {
    SENTINEL_LISTEN: "127.0.0.1:0",
    SENTINEL_REDIS_URL: `rediss://localhost:${server.address().port}`,
    SENTINEL_NATS_URL: (await startNats()).url,
  });
  await expect.poll(() => names[0]).toBe("localhost");
});

test("a stream and a consumer with other settings are used as they are, also where no second stream is allowed", async () => {
  const account = "accounts { A { jetstream { max_streams: 1 }, users: [{ user: a, password: a }] } }, no_auth_user: a";
  const { url } = await startNats(["--jetstream", "--config", scratch()("nats.conf", account)]);
  const nats = await until(() => connect({ servers: url }));
  onTestFinished(() => nats.close());
  const { streams, consumers } = await nats.jetstreamManager();
  const chosen = { max_bytes: 2 ** 20, storage: "memory", retention: "limits" };
  await streams.add({ name: "SENTINEL_JOBS", subjects: ["sentinel.v1.jobs.other"], ...chosen });
  await consumers.add("SENTINEL_JOBS", {
    durable_name: "workers",
    ack_policy: "explicit",
    ack_wait: nanos(99_000),
    description: "ours",
  });

  const cluster = await startCluster({ words: ["--nats-url", url] });
  onTestFinished(() => cluster.stop());
  expect(await cluster.planned(await cluster.put("paper", paper))).toMatchObject({ state: "PLAN_STATE_READY" });
  const { info } = await cluster.topology.reportLinkState({ name: "paper", downCircuits: ["R2--R1"] });
  expect(await cluster.planned(info)).toMatchObject({ state: "PLAN_STATE_READY" });
  expect(await all(streams.names())).toEqual(["SENTINEL_JOBS"]);
  expect((await streams.info("SENTINEL_JOBS")).config).toMatchObject(chosen);
  expect((await consumers.info("SENTINEL_JOBS", "workers")).config).toMatchObject({
    ack_wait: nanos(1500),
    description: "ours",
  });
  await expect.poll(async () => (await cluster.metrics()).sentinel_queue_depth).toBe(0);
});

test("a worker on a NATS without JetStream is not ready", async () => {
  const urls = { SENTINEL_REDIS_URL: (await startRedis()).url, SENTINEL_NATS_URL: (await startNats([])).url };
  const worker = await startService("worker", urls);
  await expect.poll(worker.readiness).toBe("not ready: JetStream is unavailable: the server does not offer it");
});
