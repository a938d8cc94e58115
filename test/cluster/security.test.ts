import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { openFlowPorts } from "@sentinel/lab";
import * as api from "@sentinel/proto/api";
import { ClusterClient, streamOf, withDemands } from "@sentinel/runtime";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { certificates } from "../support/certificates.ts";
import { all, startCluster, until } from "../support/cluster.ts";
import { COMMAND, running } from "../support/command.ts";
import { demand, networkOf } from "../support/networks.ts";
import { scriptedSwitch } from "../support/scripted-switch.ts";
import { wiredPlan } from "../support/wired-plans.ts";

const [READER, WRITER, NEXT_WRITER] = ["reader", "writer", "next-writer"].map((who) => `secret-token-of-the-${who}`);
const LIMITS = { NETWORKS: 3, SWITCHES: 6, LINKS: 8, FLOWS: 10, UPLOAD_MIB: 1, STREAMS: 4 };
const idOf = (number) => `000000000000000${number}`;
const pair = { network: networkOf("a-b"), demands: [demand(null, "a", "b", 1)] };

let cluster, folder, settings, stranger, switchOne, switchTwo, switchNine;
beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "sentinel-test-"));
  const file = (name) => join(folder, name);
  const [{ paths }] = certificates(file, "services", "sentinel");
  const [agent, ...others] = certificates(file, "switches", "agent", ...[1, 2, 9].map(idOf));
  [switchOne, switchTwo, switchNine] = others.map(({ pem }) => pem);
  stranger = others[0].paths;
  settings = {
    ...{
      SENTINEL_TLS_CERT_FILE: paths.cert,
      SENTINEL_TLS_KEY_FILE: paths.key,
      SENTINEL_TLS_CA_FILE: paths.ca,
      SENTINEL_TLS_CLIENT_CA_FILE: paths.ca,
    },
    ...{
      SENTINEL_OPENFLOW_TLS_CERT: agent.pem.cert,
      SENTINEL_OPENFLOW_TLS_KEY: agent.pem.key,
      SENTINEL_OPENFLOW_TLS_CA: agent.pem.ca,
      SENTINEL_OPENFLOW_TLS_CHECK_ID: "true",
    },
    ...{
      SENTINEL_READ_TOKENS: READER,
      SENTINEL_WRITE_TOKENS: `${WRITER}, ${NEXT_WRITER}`,
      SENTINEL_TOKEN: WRITER,
      SENTINEL_LOG_LEVEL: "debug",
    },
    ...Object.fromEntries(Object.entries(LIMITS).map(([name, limit]) => [`SENTINEL_MAX_${name}`, String(limit)])),
  };
  cluster = await startCluster({ settings });
  await cluster.planned(await cluster.put("net", pair));
});
afterAll(async () => {
  await cluster.stop();
  rmSync(folder, { recursive: true });
});

function clientWith(changes) {
  const client = new ClusterClient({ ...settings, ...cluster.env, ...changes });
  onTestFinished(() => client.close());
  return client;
}
const isUnchanged = async () => expect((await cluster.topology.getNetwork({ name: "net" })).info.revision).toBe(1);

describe("rights", () => {
  /** By method, how an empty request ends. */
  async function outcomes(client) {
    const services = [
      [api.TopologyServiceDefinition, client.topology],
      [api.BaselineTeServiceDefinition, client.baselineTe],
      [api.FailurePlannerServiceDefinition, client.failurePlanner],
      [api.SwitchAgentServiceDefinition, client.switchAgents[0]],
    ];
    const codes = {};
    for (const [{ methods }, stub] of services)
      for (const [method, { requestStream, responseStream }] of Object.entries(methods)) {
        const answer = stub[method](requestStream ? streamOf([{}]) : {});
        codes[method] = await (responseStream ? all(answer) : answer).then(
          () => "ok",
          ({ code }) => code,
        );
      }
    return codes;
  }
  const endingWith = (codes, code) => Object.keys(codes).filter((method) => codes[method] === code);

  test.each([undefined, "a-token-that-nobody-has-issued"])("the token %s opens no method", async (SENTINEL_TOKEN) => {
    expect(new Set(Object.values(await outcomes(clientWith({ SENTINEL_TOKEN }))))).toEqual(
      new Set(["unauthenticated"]),
    );
  });

  test("a reader is refused just the methods that write, and either writer none", async () => {
    const reading = await outcomes(clientWith({ SENTINEL_TOKEN: READER }));
    expect(endingWith(reading, "permission-denied")).toEqual([
      ...["putNetwork", "deleteNetwork", "updateDemands", "reportMeasuredDemands", "reportLinkState"],
      ...["drainCircuit", "restoreCircuit", "putBaseline", "pinPlan", "unpinPlan"],
    ]);
    expect(new Set(Object.values(await outcomes(clientWith({ SENTINEL_TOKEN: NEXT_WRITER }))))).toEqual(
      new Set(["ok", "invalid-argument"]),
    );
    expect((await clientWith({ SENTINEL_TOKEN: READER }).failurePlanner.getPlan({ name: "net" })).info.id).toBe(1);
  });

  test.each([
    ["without TLS", () => ({ SENTINEL_TLS_CA_FILE: "" })],
    ["without a certificate", () => ({ SENTINEL_TLS_CERT_FILE: "", SENTINEL_TLS_KEY_FILE: "" })],
    [
      "with a switch's certificate",
      () => ({ SENTINEL_TLS_CERT_FILE: stranger.cert, SENTINEL_TLS_KEY_FILE: stranger.key }),
    ],
    ["that trusts another authority", () => ({ SENTINEL_TLS_CA_FILE: stranger.ca })],
  ])("a writer %s does not get through", async (_, changes) => {
    await expect(clientWith(changes()).topology.drainCircuit({ name: "net", circuit: "a--b" })).rejects.toMatchObject({
      code: "unavailable",
    });
    await isUnchanged();
  });
});

test("only a switch with a certificate for its id, and with that id in a network, gets rules", async () => {
  await cluster.put("wired", { network: (await wiredPlan(pair)).network, demands: pair.demands });
  onTestFinished(() => cluster.topology.deleteNetwork({ name: "wired" }));
  const ports = openFlowPorts(cluster.env);
  const connect = (id, tls) => ports.map((port) => scriptedSwitch(port, { datapathId: idOf(id), tls }));
  const [plain, unknown, misnamed] = [connect(1, undefined), connect(9, switchNine), connect(2, switchNine)];
  await Promise.all(misnamed.map(({ closed }) => closed));
  const known = [...connect(1, switchOne), ...connect(2, switchTwo)];
  const writes = (peers) => peers.flatMap(({ received }) => received).filter(({ type }) => type === 14 || type === 15);
  await until(async () =>
    (await cluster.sentinel("status", "wired")).stdout.includes("2 of 2 connected, 2 with the plan"),
  );
  await Promise.all(plain.map(({ closed }) => closed));
  expect([writes(known).length > 0, writes(unknown), writes(plain), writes(misnamed)]).toEqual([true, [], [], []]);
});

describe("limits", () => {
  const ring = (size) => networkOf(Array.from({ length: size }, (_, at) => `s${at}-s${(at + 1) % size}`).join());
  const everyPair = ({ switches }) =>
    switches.flatMap((a) => switches.filter((b) => b !== a).map((b) => demand(null, a.name, b.name, 1)));
  const edged = (network) => ({
    ...network,
    switches: network.switches.map((each, at) => ({ ...each, edges: [{ prefix: `10.${at}.0.0/16` }] })),
  });
  const put = (network, demands = []) => cluster.put("net", { network, demands });
  /** Bounded, though far beyond any limit. */
  const endless = (piece) =>
    cluster.topology.putNetwork(Readable.from(Array(5000).fill({ name: "net", more: true, ...piece })));

  test.each([
    ["network.switches: more than the limit of 6", () => put(ring(7))],
    ["network.links: more than the limit of 8", () => put(ring(5))],
    ["demands: more than the limit of 10 flows", () => put(ring(4), everyPair(ring(4)))],
    ["between any two switches that have edges", () => put(edged(ring(4)))],
    ["demands: more than the limit of 10 flows", () => endless({ demands: pair.demands })],
    ["demands: more than the limit of 1 MiB", () => endless({})],
    ["larger than max", () => put({ ...pair.network, name: "x".repeat(5 * 2 ** 20) })],
  ])("%s", async (message, call) => {
    await expect(call()).rejects.toMatchObject({
      code: "resource-exhausted",
      message: expect.stringContaining(message),
    });
    await isUnchanged();
  });

  test("networks, and flows that add up over several updates", async () => {
    const demands = everyPair(ring(4));
    for (const name of ["second", "third"]) {
      await cluster.put(name, { network: ring(4), demands: demands.slice(0, 10) });
      onTestFinished(() => cluster.topology.deleteNetwork({ name }));
    }
    await expect(cluster.put("fourth", pair)).rejects.toThrow("more than the limit of 3 networks");
    await expect(cluster.topology.updateDemands(withDemands({ name: "third" }, demands.slice(10)))).rejects.toThrow(
      "limit of 10 flows",
    );
  });

  test("open streams, which leaves writes free and ends when one closes", async () => {
    const watch = () => cluster.topology.watchNetwork({ name: "net" })[Symbol.asyncIterator]();
    const open = Array.from({ length: LIMITS.STREAMS }, watch);
    await Promise.all(open.map((each) => each.next()));
    await expect(watch().next()).rejects.toThrow("open streams: more than the limit of 4");
    await put(pair.network, pair.demands);
    await Promise.all(open.map((each) => each.return()));
    await until(() => all(cluster.topology.streamDemands({ name: "net" })));
  });

  test("nothing piles up behind a watcher that does not read", async () => {
    const network = networkOf("a-b, b-c");
    for (const link of network.links) link.circuit += "x".repeat(100_000);
    await cluster.put("slow", { network, demands: [] });
    onTestFinished(() => cluster.topology.deleteNetwork({ name: "slow" }));
    await cluster.topology.drainCircuit({ name: "slow", circuit: "a" });
    const [slow, quick] = [0, 1].map(() =>
      clientWith({}).topology.watchNetwork({ name: "slow" })[Symbol.asyncIterator](),
    );
    await Promise.all([slow.next(), quick.next()]);
    const CHANGES = 100;
    for (let change = 0; change < CHANGES; change++) {
      await cluster.topology[change % 2 ? "restoreCircuit" : "drainCircuit"]({ name: "slow", circuit: "c" });
      await quick.next();
    }
    let delivered = 1;
    while ((await slow.next()).value.info.revision < 2 + CHANGES) delivered++;
    expect(delivered).toBeLessThan(CHANGES / 2);
    await Promise.all([slow.return(), quick.return()]);
  });
});

test("no secret reaches a log, also when a password is wrong", async () => {
  const withPassword = (url) => url.replace("//", "//someone:secret%20password@");
  const env = {
    ...settings,
    SENTINEL_LISTEN: "127.0.0.1:0",
    SENTINEL_REDIS_URL: withPassword(cluster.env.SENTINEL_REDIS_URL),
    SENTINEL_NATS_URL: withPassword(cluster.env.SENTINEL_NATS_URL),
  };
  const { lines } = running(["serve", "baseline-te"], env);
  await expect.poll(() => lines.join("\n")).toMatch(/WRONGPASS/);
  const logs = readdirSync(join(cluster.folder, "logs")).map((name) =>
    readFileSync(join(cluster.folder, "logs", name), "utf8"),
  );
  expect(logs.join("\n")).toContain("plan ready");
  expect([...lines, ...logs].join("\n")).not.toMatch(/secret|PRIVATE KEY/);
});

test.each([
  [
    "SENTINEL_LISTEN is beyond loopback without tokens or client certificates",
    {
      SENTINEL_LISTEN: "0.0.0.0:0",
      SENTINEL_TLS_CLIENT_CA_FILE: "",
      SENTINEL_READ_TOKENS: "",
      SENTINEL_WRITE_TOKENS: "",
    },
  ],
  [
    "SENTINEL_OPENFLOW_LISTEN is beyond loopback without TLS",
    {
      SENTINEL_OPENFLOW_LISTEN: "0.0.0.0:0",
      SENTINEL_OPENFLOW_TLS_CERT: "",
      SENTINEL_OPENFLOW_TLS_KEY: "",
      SENTINEL_OPENFLOW_TLS_CA: "",
      SENTINEL_OPENFLOW_TLS_CHECK_ID: "false",
    },
  ],
  [
    "SENTINEL_OPENFLOW_TLS_CHECK_ID needs SENTINEL_OPENFLOW_TLS_CERT",
    { SENTINEL_OPENFLOW_TLS_CERT: "", SENTINEL_OPENFLOW_TLS_KEY: "", SENTINEL_OPENFLOW_TLS_CA: "" },
  ],
  ["SENTINEL_MAX_NEIGHBOURS must be", { SENTINEL_MAX_NEIGHBOURS: "0" }],
  ["set SENTINEL_METRICS_INSECURE=true", { SENTINEL_METRICS_LISTEN: "0.0.0.0:0" }],
  ["SENTINEL_READ_TOKENS must be at least 16", { SENTINEL_READ_TOKENS: "secret" }],
  [
    "SENTINEL_WRITE_TOKENS_FILE names an empty file",
    { SENTINEL_WRITE_TOKENS: "", SENTINEL_WRITE_TOKENS_FILE: "/dev/null" },
  ],
  ["SENTINEL_TLS_CERT and SENTINEL_TLS_KEY go together", { SENTINEL_TLS_KEY_FILE: "" }],
  ["must be a certificate and its key", { SENTINEL_OPENFLOW_TLS_KEY: "secret" }],
  ["SENTINEL_REDIS_URL must start with rediss://", { SENTINEL_REDIS_TLS_CA: "-----BEGIN CERTIFICATE-----" }],
])("a service does not start: %s", (message, changes) => {
  const { status, stderr } = spawnSync(COMMAND, ["serve", "switch-agent"], {
    encoding: "utf8",
    timeout: 60_000,
    env: { ...process.env, ...settings, ...cluster.env, ...changes },
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(stderr).not.toContain("secret");
});
