// The dashboard of a cluster that has TLS and tokens. test/switches has its page with real switches.
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { request } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { readNetwork } from "@sentinel/formats";
import { withDemands } from "@sentinel/runtime";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openDashboard, startBrowser } from "../support/browser.ts";
import { certificates } from "../support/certificates.ts";
import { startCluster, until } from "../support/cluster.ts";
import { COMMAND, running } from "../support/command.ts";
import { demand, networkOf } from "../support/networks.ts";
import { inRepository } from "../support/planning.ts";

const [READER, WRITER, VIEWER, NEXT_VIEWER] = ["reader", "writer", "viewer", "next:viewer"].map(
  (who) => `secret-token-of-the-${who}`,
);
const AS_VIEWER = { authorization: `Bearer ${VIEWER}` };

let browser, cluster, folder, settings, authority, paper;
beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "sentinel-test-"));
  const [{ paths, pem }] = certificates((name) => join(folder, name), "services", "sentinel");
  authority = pem.ca;
  settings = {
    ...{ SENTINEL_TLS_CERT_FILE: paths.cert, SENTINEL_TLS_KEY_FILE: paths.key, SENTINEL_TLS_CA_FILE: paths.ca },
    ...{ SENTINEL_READ_TOKENS: READER, SENTINEL_WRITE_TOKENS: WRITER, SENTINEL_TOKEN: WRITER },
    ...{ SENTINEL_DASHBOARD_TLS_CERT_FILE: paths.cert, SENTINEL_DASHBOARD_TLS_KEY_FILE: paths.key },
    ...{
      SENTINEL_DASHBOARD_TOKENS: `${VIEWER},${NEXT_VIEWER}`,
      SENTINEL_DASHBOARD_HOSTS: "Wan.example, [2001:db8::1]",
    },
    ...{ SENTINEL_DASHBOARD_MAX_VIEWERS: "4", SENTINEL_DASHBOARD_MAX_NETWORKS: "2", SENTINEL_LOG_LEVEL: "debug" },
  };
  paper = await readNetwork(inRepository("examples/paper.yaml"));
  [browser, cluster] = await Promise.all([startBrowser(), startCluster({ settings })]);
});
afterAll(async () => {
  await Promise.all([browser?.close(), cluster?.stop()]);
  rmSync(folder, { recursive: true });
});

/** Always to this cluster's own dashboard, whatever the headers say. */
async function open(path, headers = AS_VIEWER, method = "GET") {
  const trusting = { ca: authority, servername: "", checkServerIdentity: () => undefined };
  const asking = request(cluster.env.SENTINEL_DASHBOARD_URL + path, { method, headers, agent: false, ...trusting });
  onTestFinished(() => asking.destroy());
  const [response] = await once(asking.end(), "response");
  return response.on("error", () => undefined);
}

async function ask(...words) {
  const response = await open(...words);
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

/** `news` has the last of each part, and `lines` all that has come. */
async function listen(network) {
  const response = await open(`/events?network=${network}`);
  const [news, lines] = [{}, []];
  expect(response.statusCode).toBe(200);
  createInterface(response)
    .on("error", () => undefined)
    .on("line", (line) => line !== "" && lines.push(line) && Object.assign(news, JSON.parse(line.slice(5))));
  return { news, lines, leave: () => response.destroy() };
}

const viewersBecome = (count) =>
  expect.poll(async () => (await cluster.metrics()).sentinel_dashboard_viewers).toBe(count);
const drawingsOf = (network) =>
  cluster
    .logOf("dashboard")
    .flatMap((line) =>
      line.msg === "drawn" && line.network === network
        ? [line.part === "chart" ? "chart" : `plan ${parseInt(line.version)}`]
        : [],
    );
const logIn = (url) =>
  openDashboard(browser, url, { ignoreHTTPSErrors: true, httpCredentials: { username: "anyone", password: VIEWER } });

test("a person logs in, and the page follows from no network to a plan, keeping what the person has chosen", async () => {
  const page = await logIn(cluster.env.SENTINEL_DASHBOARD_URL);
  await page.shows("#networks", "The cluster has no network yet");

  cluster.signal("SIGSTOP", "baseline-te");
  await cluster.put("paper", paper);
  await page.shows("#plan", "None yet");
  await page.shows("#notices", "switch R1 has no datapathId");
  await expect.poll(page.tips).toEqual(Array(20).fill(expect.stringMatching(/: no figure$/)));
  cluster.signal("SIGCONT", "baseline-te");

  await page.locator("#failures").getByRole("button", { name: "R2--R1", exact: true }).click();
  await page.shows("#explorer h2", "R2--R1 fails");
  expect(await page.locator(".steps button > span").allTextContents()).toEqual([
    ...["Before1.000", "Transient1.000", "Settled1.000", "Rescaling1.500"],
  ]);
  expect(await page.rowsOf("victims")).toEqual([["R4 to R1", "10 Gbit/s", "10 Gbit/s", "R2 → R3 → R5 → R1"]]);
  const places = () =>
    page.$$eval(".map:first-child .switches circle", (all) => all.map((each) => each.getAttribute("transform")));
  const fitted = await places();
  await page.getByRole("button", { name: "Zoom in" }).click();
  await expect.poll(places).not.toEqual(fitted);
  const zoomed = await places();
  await page.click('#failures th button:text-is("Circuit or risk")');
  await page.fill("#failures input", "r3");

  // The plan does without it, so its links no longer have the positions that they have on the map.
  await cluster.topology.drainCircuit({ name: "paper", circuit: "R3--R5" });
  await page.shows("#what-ifs", "The figures of plan 2");
  await expect.poll(() => page.rowsOf("victims")).not.toEqual([expect.arrayContaining(["R2 → R3 → R5 → R1"])]);
  expect([await places(), await page.textContent("#explorer h2")]).toEqual([zoomed, "R2--R1 fails"]);
  expect((await page.rowsOf("failures")).map(([name]) => name)).toEqual([
    "R2 (2 circuits)",
    "R3 (2 circuits)",
    "R3--R2",
    "R4 (3 circuits)",
    "R4--R3",
  ]);
  expect(await page.rowsOf("troubles")).toEqual([["R3--R5", "drained", "plan 2 does without it"]]);
  expect((await page.rowsOf("plans")).map((row) => row.slice(0, 3))).toEqual([
    ["2", "2", "active"],
    ["1", "1", ""],
  ]);
  const { settled } = await cluster.failurePlanner.whatIf({ name: "paper", down: ["R2--R1"] });
  const { links } = (await cluster.wholePlan("paper")).network;
  const stateOf = ({ circuit, capacityMbps }, link) =>
    circuit === "R2--R1" ? "failed" : `${(settled.loadMbps[link] / capacityMbps).toFixed(3)} of 10 Gbit/s`;
  expect((await page.tips()).sort()).toEqual(
    [
      ...links.map((link, at) => `${link.from} -> ${link.to}: ${stateOf(link, at)}`),
      "R3 -> R5: drained",
      "R5 -> R3: drained",
    ].sort(),
  );

  await cluster.put("other", { network: networkOf("a-b"), demands: [] }, { measureDemands: true });
  await page.getByLabel("Network", { exact: true }).selectOption("other");
  await page.shows("#measuring", "no interval has ended yet");
  const report = (...demands) =>
    cluster.topology.reportMeasuredDemands(withDemands({ name: "other", intervalMs: 600_000 }, demands));
  await report(demand(null, "a", "b", 3), demand(null, "b", "a", 1));
  await report(demand(null, "a", "b", 4));
  await page.shows("#measuring", /5 Mbit\/s1 of 2 flows stale/);
  expect((await page.rowsOf("demands")).map(([flow, rate, , state]) => [flow, rate, state])).toEqual([
    ["b to a", "1 Mbit/s", "stale"],
    ["a to b", "4 Mbit/s", ""],
  ]);

  await cluster.put("other", { network: networkOf("a-b, b-c"), demands: [] }, { planOnly: true });
  await page.shows("#notices", "for planning only");
  await expect.poll(page.tips).toHaveLength(4);

  await cluster.topology.deleteNetwork({ name: "other" });
  await page.shows("#notices", "The cluster has no such network");
  await page.getByRole("link", { name: "paper" }).click();
  await page.shows("#circuits", "1 drained");
});

describe("the server", () => {
  const basic = (password) => ({ authorization: `Basic ${Buffer.from(`me:${password}`).toString("base64")}` });
  const PATHS = ["/", "/events", "/chart?network=paper", "/figures?network=paper", "/nothing"];

  test("answers only to its own tokens", async () => {
    for (const headers of [{}, basic(""), basic(`${VIEWER}x`), basic(READER), { authorization: `Bearer ${WRITER}` }])
      for (const path of PATHS)
        expect(await ask(path, headers)).toMatchObject({
          status: 401,
          headers: { "www-authenticate": expect.stringMatching(/^Basic /) },
        });
    for (const headers of [AS_VIEWER, basic(VIEWER), basic(NEXT_VIEWER)])
      expect((await ask("/", headers)).status).toBe(200);
    await expect(fetch(cluster.env.SENTINEL_DASHBOARD_URL.replace("https", "http"))).rejects.toThrow();
  });

  test("answers only to its own names, and not to another site's scripts", async () => {
    const statusWith = async (headers) => (await ask("/", { ...AS_VIEWER, ...headers })).status;
    for (const host of ["localhost:1", "[::1]", "wan.example", "WAN.example.:443", "[2001:db8:0::1]:7106"])
      expect(await statusWith({ host }), host).toBe(200);
    for (const host of [
      "other.example",
      "127.0.0.1.other.example",
      "localhost.example",
      "other.example@localhost",
      "a b",
    ])
      expect(await statusWith({ host }), host).toBe(403);
    expect(await statusWith({ "sec-fetch-site": "cross-site", "sec-fetch-dest": "empty" })).toBe(403);
    expect(await statusWith({ "sec-fetch-site": "cross-site", "sec-fetch-dest": "document" })).toBe(200);
  });

  test("only reads, under a strict policy", async () => {
    for (const method of ["POST", "PUT", "PATCH", "DELETE", "OPTIONS"])
      expect(await ask("/", AS_VIEWER, method)).toMatchObject({ status: 405, headers: { allow: "GET, HEAD" } });
    for (const path of ["/", "/events"])
      expect(await ask(path, AS_VIEWER, "HEAD")).toMatchObject({ status: 200, body: "" });
    for (const [path, status] of [
      ["/sentinel.js", 404],
      ["//", 404],
      ["/figures?network=paper&version=0", 404],
      ["/events?network=a%20b", 400],
    ])
      expect((await ask(path)).status, path).toBe(status);
    expect((await ask("/")).headers["content-security-policy"]).toMatch(
      /^default-src 'none'; script-src 'sha256-[^' ]+'; style-src 'sha256-[^' ]+'; connect-src 'self';.* frame-ancestors 'none'$/,
    );
  });

  test("draws a plan once for all viewers and only for them, and shows them no token", async () => {
    const ring = networkOf("a-b, b-c, c-d, d-a");
    await cluster.planned(await cluster.put("shared", { network: ring, demands: [demand(null, "a", "c", 1)] }));
    expect(drawingsOf("shared")).toEqual([]);
    const viewers = [await listen("shared"), await listen("shared")];
    await until(() => viewers.every(({ news }) => news.chart?.version && news.figures?.version && news.status));
    const [{ news, lines }] = viewers;
    const answers = await Promise.all([
      ...["chart", "figures"].map((part) => ask(`/${part}?network=shared&version=${news[part].version}`)),
      ...[ask("/"), ask("/nothing"), ask("/", { authorization: `Bearer ${READER}` })],
    ]);
    expect(JSON.parse(answers[1].body)).toMatchObject({ planId: 1, report: { demandMbps: 1 } });
    expect(JSON.stringify([answers, lines, cluster.logOf("dashboard")])).not.toMatch(/secret-token|PRIVATE KEY/);
    expect(readFileSync(`/proc/${cluster.pids().dashboard}/environ`, "utf8").split("\0")).toContain(
      `SENTINEL_TOKEN=${READER}`,
    );

    for (const { leave } of viewers) leave();
    await viewersBecome(0);
    for (const circuit of ["a--b", "b--c", "c--d"])
      await cluster.planned((await cluster.topology.drainCircuit({ name: "shared", circuit })).info);
    const late = await listen("shared");
    await expect.poll(() => late.news.figures?.version).toMatch(/^4-/);
    // Plan 3 may have been the newest that the dashboard knew of when the viewer came.
    expect(
      drawingsOf("shared")
        .filter((each) => each !== "plan 3")
        .sort(),
    ).toEqual(["chart", "plan 1", "plan 4"]);
  });

  test("takes only so many viewers and networks, and has room again when one leaves", async () => {
    await viewersBecome(0);
    const viewers = [await listen("shared"), await listen("missing"), await listen("shared")];
    const refusal = (limit) => ({ status: 503, body: expect.stringContaining(`SENTINEL_DASHBOARD_MAX_${limit}`) });
    expect(await ask("/events?network=third")).toMatchObject(refusal("NETWORKS"));
    await listen("shared");
    expect(await ask("/events?network=shared")).toMatchObject(refusal("VIEWERS"));
    viewers[1].leave();
    await viewersBecome(3);
    const { news } = await listen("third");
    await expect.poll(() => news).toMatchObject({ info: null, gaps: [] });
  });

  test("does not listen beyond loopback with TLS alone, whatever is waived", () => {
    const env = {
      ...process.env,
      ...settings,
      ...cluster.env,
      SENTINEL_DASHBOARD_TOKENS: "",
      SENTINEL_INSECURE: "true",
    };
    expect(
      spawnSync(COMMAND, ["dashboard", "--listen", "0.0.0.0:0"], { env, encoding: "utf8", timeout: 60_000 }),
    ).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("is beyond loopback without a token"),
    });
  });
});

test("the page says what it has lost, goes on showing the last that it knew, and recovers by itself", async () => {
  const page = await logIn(`${cluster.env.SENTINEL_DASHBOARD_URL}/?network=paper`);
  const isLive = async () => {
    await page.shows("#freshness", "Live");
    expect(await page.locator(".stale").count()).toBe(0);
  };
  await page.shows("#what-ifs", "plan 2");
  await isLive();

  // Paused, `up` cannot start them again.
  const whileDead = async (names, look) => {
    const pids = cluster.pids();
    cluster.up.kill("SIGSTOP");
    try {
      for (const name of names) process.kill(pids[name], "SIGKILL");
      await look();
      expect([await page.textContent("#freshness"), (await page.tips()).length]).toEqual(["Stale", 20]);
    } finally {
      cluster.up.kill("SIGCONT");
    }
  };
  const states = await Promise.all(cluster.switchAgents.map((agent) => agent.getAgentStatus({ name: "paper" })));
  const [active, standby] = (states[0].active ? [1, 2] : [2, 1]).map((n) => `switch-agent-${n}`);
  // Without Redis the standby cannot take over, and without NATS it does not wait for the other's answer.
  await whileDead([active, "redis", "nats"], async () => {
    await page.shows("#notices", "No agent is active");
    cluster.signal("SIGKILL", standby, "topology");
    for (const source of ["the switch agents", "topology", "the failure planner"])
      await page.shows("#notices", `The dashboard has lost ${source}.`);
    await page.shows("#circuits.stale", "1 drained");
  });
  await isLive();

  await whileDead(["dashboard"], async () => {
    await page.shows("#notices", /This page has lost the dashboard. All that it shows is from \d\d:\d\d:\d\d/);
    await cluster.topology.restoreCircuit({ name: "paper", circuit: "R3--R5" });
  });
  // This cluster has no switches, so nothing shows a circuit to be up.
  await page.shows("#circuits", "10 unknown");
  await isLive();
});

test("the command prints its address, and its page says when the cluster refuses it or the dashboard goes silent", async () => {
  const plain = {
    SENTINEL_DASHBOARD_TLS_CERT_FILE: "",
    SENTINEL_DASHBOARD_TLS_KEY_FILE: "",
    SENTINEL_DASHBOARD_TOKENS: "",
  };
  const env = { ...settings, ...cluster.env, ...plain, SENTINEL_TOKEN: "a-token-that-nobody-has-issued" };
  const { child, lines, exitCode } = running(["dashboard", "--listen", "127.0.0.1:0"], env);
  const page = await openDashboard(browser, await until(() => lines[0]));
  await page.shows("#notices", /lost topology.*a known bearer token is needed/);

  child.kill("SIGSTOP");
  await page.shows("#notices", "This page has lost the dashboard");
  child.kill("SIGCONT");
  await page.shows("#notices", "lost topology");
  child.kill("SIGTERM");
  expect(await exitCode).toBe(0);
});
