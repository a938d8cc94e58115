import { Readable } from "node:stream";
import { streamOf, withDemands } from "@sentinel/runtime";
import { createChannel, createClient } from "nice-grpc";
import { HealthDefinition } from "nice-grpc-server-health";
import { ServerReflectionService } from "nice-grpc-server-reflection";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { all, startCluster } from "../support/cluster.ts";
import { demand, networkOf } from "../support/networks.ts";

let cluster, topology;
beforeAll(async () => ({ topology } = cluster = await startCluster()));
afterAll(() => cluster.stop());

function square() {
  const network = networkOf("a-b, b-c, c-d, d-a");
  return { network, demands: [demand(network, "a", "c", 1, "a b c: 1", "a d c: 3"), demand(network, "b", "d", 2)] };
}
const demandsOf = async (name) => (await all(topology.streamDemands({ name }))).flatMap(({ demands }) => demands);
const update = async (name, demands, more) =>
  (await topology.updateDemands(withDemands({ name, ...more }, demands))).info;

test("a network comes back as it was put, and putting it again is no change", async () => {
  const { network, demands } = square();
  const info = await cluster.put("same", square());
  expect(info).toMatchObject({ revision: 1, switchCount: 4, circuitCount: 4, demandCount: 2 });
  expect(await topology.getNetwork({ name: "same" })).toEqual({ info, network });
  expect(await demandsOf("same")).toEqual(demands);
  expect(await cluster.put("same", square())).toEqual(info);
});

test("a stale write is refused, and of writes that race for one revision one wins", async () => {
  await cluster.put("race", square(), { write: { expectedRevision: 0 } });
  await expect(cluster.put("race", square(), { write: { expectedRevision: 0 } })).rejects.toMatchObject({
    code: "aborted",
    message: "write.expected_revision: is 0, but the network is at revision 1",
  });
  const rates = [1, 2, 3, 4, 5, 6];
  const racing = await Promise.allSettled(
    rates.map((rate) => update("race", [demand(null, "d", "a", rate)], { write: { expectedRevision: 1 } })),
  );
  expect(racing.map(({ reason }) => reason?.code).sort()).toEqual([...Array(5).fill("aborted"), undefined]);

  const pairs = ["ab", "ba", "bc", "cb", "cd", "dc"];
  const infos = await Promise.all(pairs.map(([from, to]) => update("race", [demand(null, from, to, 1)])));
  expect(infos.map(({ revision }) => revision).sort()).toEqual([3, 4, 5, 6, 7, 8]);
  expect(await demandsOf("race")).toHaveLength(9);
});

test("a retry with its request id does not undo what came after", async () => {
  await cluster.put("retry", square());
  const drain = { name: "retry", circuit: "b--a", write: { requestId: "once" } };
  const first = await topology.drainCircuit(drain);
  await topology.restoreCircuit({ name: "retry", circuit: "a--b" });
  expect(await topology.drainCircuit(drain)).toEqual(first);
  expect((await topology.getNetwork({ name: "retry" })).info).toMatchObject({ revision: 3, drainedCircuits: [] });
});

test("validate_only answers and changes nothing", async () => {
  const write = { validateOnly: true };
  expect(await cluster.put("dry", square(), { write })).toMatchObject({ revision: 1 });
  await expect(topology.getNetwork({ name: "dry" })).rejects.toMatchObject({ code: "not-found" });
  const info = await cluster.put("dry", square());
  expect((await topology.drainCircuit({ name: "dry", circuit: "a", write })).info.drainedCircuits).toEqual([
    "a--b",
    "d--a",
  ]);
  await topology.deleteNetwork({ name: "dry", write });
  expect((await topology.getNetwork({ name: "dry" })).info).toEqual(info);
});

test("new rates keep pinned tunnels and other demands, unless all are replaced", async () => {
  await cluster.put("rates", square());
  await update("rates", [demand(null, "a", "c", 7)]);
  expect(await demandsOf("rates")).toEqual([{ ...square().demands[0], rateMbps: 7 }, square().demands[1]]);
  await update("rates", [demand(null, "a", "c", 8)], { replaceAll: true });
  expect(await demandsOf("rates")).toEqual([demand(null, "a", "c", 8)]);
});

test("a whole matrix in its old order keeps pinned tunnels too, and its rates are checked", async () => {
  await cluster.put("whole", square());
  const atRates = (acMbps, bdMbps) => [demand(null, "a", "c", acMbps), demand(null, "b", "d", bdMbps)];
  const info = await update("whole", atRates(7, 8));
  expect(await update("whole", atRates(7, 8))).toEqual(info);
  for (const bad of [-1, NaN, Infinity])
    await expect(update("whole", atRates(9, bad))).rejects.toThrow("demands[1].rate_mbps: must be from 0");
  expect(await demandsOf("whole")).toEqual([{ ...square().demands[0], rateMbps: 7 }, atRates(7, 8)[1]]);
});

test("down and drained are separate, and outlast a put for the circuits that remain", async () => {
  await cluster.put("marks", square());
  await topology.reportLinkState({ name: "marks", downCircuits: ["a--b", "d--c"] });
  await topology.drainCircuit({ name: "marks", circuit: "a--b" });
  const { info } = await topology.reportLinkState({ name: "marks", upCircuits: ["a--b"] });
  expect(info).toMatchObject({ revision: 4, downCircuits: ["c--d"], drainedCircuits: ["a--b"] });
  expect(await cluster.put("marks", { network: networkOf("a-b, b-c"), demands: [] })).toMatchObject({
    downCircuits: [],
    drainedCircuits: ["a--b"],
  });
});

test("a watch sees the present, each change, and the deletion; a new network of that name goes on counting", async () => {
  const first = await cluster.planned(await cluster.put("watched", square()));
  const watch = topology.watchNetwork({ name: "watched" })[Symbol.asyncIterator]();
  expect((await watch.next()).value.info.revision).toBe(1);
  await topology.drainCircuit({ name: "watched", circuit: "a--b" });
  expect((await watch.next()).value.info).toMatchObject({ revision: 2, drainedCircuits: ["a--b"] });
  await topology.deleteNetwork({ name: "watched", write: { expectedRevision: 2 } });
  await expect(watch.next()).rejects.toMatchObject({ code: "not-found" });

  const redis = cluster.redis();
  const left = await redis.keys("sentinel:*:watched*");
  expect(left.sort()).toEqual(["sentinel:baseline:watched", "sentinel:network:watched"]);
  for (const key of left) expect([await redis.hlen(key), (await redis.ttl(key)) > 0]).toEqual([1, true]);
  const again = await cluster.put("watched", square());
  expect(again.revision).toBeGreaterThan(2);
  expect((await cluster.planned(again)).id).toBeGreaterThan(first.id);
  expect(await redis.ttl("sentinel:baseline:watched")).toBe(-1);
});

test("pages list every network once", async () => {
  for (const name of ["page-1", "page-2", "page-3"]) await cluster.put(name, square());
  const names = [];
  let pageToken = "";
  do {
    const page = await topology.listNetworks({ pageSize: 2, pageToken });
    expect(page.networks.length).toBeLessThanOrEqual(2);
    names.push(...page.networks.map(({ name }) => name));
    pageToken = page.nextPageToken;
  } while (pageToken);
  expect(names).toEqual((await topology.listNetworks({})).networks.map(({ name }) => name));
  expect(names).toEqual(expect.arrayContaining(["page-1", "page-2", "page-3"]));
});

describe("a bad request names its field, and changes nothing", () => {
  let before;
  beforeAll(async () => (before = await cluster.put("strict", square())));
  const unchanged = async () => expect((await topology.getNetwork({ name: "strict" })).info).toEqual(before);

  test.each([
    ["name", (put) => (put.name = "no spaces")],
    ["network.switches", (put) => delete put.network],
    ["network.switches[1].name", ({ network }) => (network.switches[1].name = "a")],
    ["network.switches[0].datapath_id", ({ network }) => (network.switches[0].datapathId = "1")],
    ["network.switches[0].edges[0].prefix", ({ network }) => network.switches[0].edges.push({ prefix: "10.0.0.0/33" })],
    [
      "network.switches[0].edges[0].next_hop_mac",
      ({ network }) => network.switches[0].edges.push({ prefix: "::/0", nextHopMac: "x" }),
    ],
    ["network.links[2].to", ({ network }) => (network.links[2].to = "z")],
    ["network.links[2].circuit", ({ network }) => (network.links[2].circuit = "a--b")],
    ["network.links[3].capacity_mbps", ({ network }) => (network.links[3].capacityMbps = NaN)],
    ["network.links[2].from_port", ({ network }) => (network.links[1].fromPort = network.links[2].fromPort = 4)],
    ["network.links[0].delay_ms", (put) => (put.options = { metric: "METRIC_DELAY" })],
    ["demands[1].egress", ({ demands }) => (demands[1].egress = "b")],
    ["demands[1].rate_mbps", ({ demands }) => (demands[1].rateMbps = -1)],
    ["demands[2]", ({ demands }) => demands.push(demands[1])],
    ["demands[0].pinned_tunnels[1].links", ({ demands }) => (demands[0].pinnedTunnels[1].links = [99])],
    ["demands[0].pinned_tunnels[1].weight", ({ demands }) => delete demands[0].pinnedTunnels[1].weight],
    ["write.request_id", (put) => (put.write = { requestId: "x".repeat(129) })],
  ])("PutNetwork: %s", async (field, spoil) => {
    const request = { name: "strict", ...square() };
    spoil(request);
    const error = await topology.putNetwork(streamOf([request])).catch((thrown) => thrown);
    expect([error.cause.code, error.message.split(": ")[0]]).toEqual([3, field]);
    await unchanged();
  });

  test.each([
    ["not-found", "name", () => topology.drainCircuit({ name: "absent", circuit: "a--b" })],
    ["invalid-argument", "name", () => topology.getNetwork({})],
    ["not-found", "circuit", () => topology.drainCircuit({ name: "strict", circuit: "a--c" })],
    ["not-found", "down_circuits", () => topology.reportLinkState({ name: "strict", downCircuits: ["a--b", "x"] })],
    [
      "invalid-argument",
      "up_circuits",
      () => topology.reportLinkState({ name: "strict", downCircuits: ["a--b"], upCircuits: ["b--a"] }),
    ],
    [
      "invalid-argument",
      "demands[1].ingress",
      () => update("strict", [demand(null, "a", "b", 1), demand(null, "x", "b", 1)]),
    ],
    [
      "aborted",
      "write.expected_revision",
      () => topology.deleteNetwork({ name: "strict", write: { expectedRevision: 9 } }),
    ],
    ["invalid-argument", "page_token", () => topology.listNetworks({ pageToken: "nonsense" })],
    [
      "invalid-argument",
      "more",
      () => topology.putNetwork(streamOf([{ name: "strict", network: networkOf("x-y"), more: true }])),
    ],
    ["invalid-argument", "the stream has no message", () => topology.putNetwork(streamOf([]))],
  ])("%s: %s", async (code, field, call) => {
    const error = await call().catch((thrown) => thrown);
    expect([error.code, error.message.split(": ")[0]]).toEqual([code, field]);
    await unchanged();
  });

  test("a stream that is cancelled halfway", async () => {
    const cancel = new AbortController();
    async function* half() {
      yield { name: "strict", network: networkOf("x-y"), more: true };
      await new Promise((resolve) => setTimeout(resolve, 200));
      cancel.abort();
    }
    await expect(topology.putNetwork(half(), { signal: cancel.signal })).rejects.toThrow("This operation was aborted");
    await new Promise((resolve) => setTimeout(resolve, 200));
    await unchanged();
  });
});

test.each([
  ["TOPOLOGY_ADDRESS", "TopologyService", "v1"],
  ["BASELINE_TE_ADDRESS", "BaselineTeService", "v1alpha"],
  ["FAILURE_PLANNER_ADDRESS", "FailurePlannerService", "v1"],
  ["SWITCH_AGENT_ADDRESSES", "SwitchAgentService", "v1alpha"],
])("%s answers health checks and describes %s by reflection %s", async (variable, service, version) => {
  const [address] = cluster.env[`SENTINEL_${variable}`].split(",");
  const name = `sentinel.v1.${service}`;
  const channel = createChannel(address);
  const check = (each) =>
    createClient(HealthDefinition, channel)
      .check({ service: each })
      .then(
        ({ status }) => status,
        ({ code }) => `code ${code}`,
      );
  const SERVING = 1;
  expect(await Promise.all(["", name, "liveness", "other"].map(check))).toEqual([SERVING, SERVING, SERVING, "code 5"]);

  const method = ServerReflectionService.serverReflectionInfo;
  const client = createClient({ ask: { ...method, path: method.path.replace("v1", version) } }, channel);
  const request = () => new method.requestType();
  const [list, file, imported] = await all(
    client.ask(
      Readable.from([
        request().setListServices(""),
        request().setFileContainingSymbol(name),
        request().setFileByFilename("google/protobuf/timestamp.proto"),
      ]),
    ),
  );
  channel.close();
  expect(list.getListServicesResponse().toObject().serviceList).toContainEqual({ name });
  const descriptor = (reply) =>
    Buffer.from(reply.getFileDescriptorResponse().getFileDescriptorProtoList()[0]).toString();
  expect(descriptor(file)).toContain(service);
  expect(descriptor(imported)).toContain("Timestamp");
});
