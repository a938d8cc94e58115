// What topology makes of measured rates. The switches' side is in test/switches/measuring.test.ts.
import { withDemands } from "@sentinel/runtime";
import { afterAll, beforeAll, expect, test } from "vitest";
import { all, startCluster } from "../support/cluster.ts";
import { demand, networkOf } from "../support/networks.ts";
import { scratch } from "../support/scratch.ts";

let cluster, topology;
beforeAll(async () => ({ topology } = cluster = await startCluster()));
afterAll(() => cluster.stop());

const network = networkOf("a-b 100, b-c 100, c-d 100, d-a 100");
const put = (name, demands, more) => cluster.put(name, { network, demands }, { measureDemands: true, ...more });
const byPair = (pieces, valueOf) =>
  Object.fromEntries(
    pieces.flatMap(({ demands }) => demands).map((each) => [each.ingress + each.egress, valueOf(each)]),
  );
const ratesOf = async (name) => byPair(await all(topology.streamDemands({ name })), ({ rateMbps }) => rateMbps);
const figuresOf = async (name) =>
  byPair(await all(topology.streamMeasuredDemands({ name })), ({ rateMbps, stale }) => [rateMbps, stale]);

/** Of rates such as `{ ab: 5 }`. Resolves with the revision, once that is planned. */
async function report(name, rates, intervalMs = 3_600_000) {
  const figures = Object.entries(rates).map(([[ingress, egress], rateMbps]) => ({
    ingress,
    egress,
    rateMbps,
    stale: false,
  }));
  const { info } = await topology.reportMeasuredDemands(withDemands({ name, intervalMs }, figures));
  await cluster.planned(info);
  return info.revision;
}

test("a network with no demands gets those that are measured, and only a change that matters is a revision", async () => {
  expect(await cluster.planned(await put("bare", []))).toMatchObject({ state: "PLAN_STATE_READY" });
  expect(await report("bare", { ab: 0, cd: 0 })).toBe(1);
  expect(await report("bare", { ab: 50, cd: 0.1, da: 0 })).toBe(2);
  expect(await ratesOf("bare")).toEqual({ ab: 50, cd: 0.1 });

  // The large flow changes little, and the small one counts for little.
  expect(await report("bare", { ab: 50.6, cd: 0.2, da: 0 })).toBe(2);
  expect(await figuresOf("bare")).toMatchObject({ ab: [50.6, false], cd: [0.2, false] });
  // Small changes add up.
  expect(await report("bare", { ab: 51.2, cd: 0.1 })).toBe(3);
  expect(await report("bare", { ab: 51.2, cd: 0 })).toBe(3);
  expect(await report("bare", { ab: 20, cd: 0 })).toBe(4);
  expect(await ratesOf("bare")).toEqual({ ab: 20, cd: 0 });
});

test("a flow with no figure keeps its last, which is stale, as all are once reports stop", async () => {
  await put("stale", [demand(network, "d", "a", 7)]);
  await report("stale", { ab: 50, cd: 30 });
  await report("stale", { ab: 10 });
  expect(await ratesOf("stale")).toEqual({ ab: 10, cd: 30, da: 7 });
  expect(await figuresOf("stale")).toEqual({ ab: [10, false], cd: [30, true] });
  expect((await cluster.sentinel("network", "demands", "stale")).stdout).toMatch(
    /d +a +7 Mbit\/s +not yet\na +b +10 Mbit\/s +10 Mbit\/s\nc +d +30 Mbit\/s +30 Mbit\/s \(stale, from 20/,
  );

  await report("stale", { ab: 10, cd: 30 }, 1);
  await expect.poll(() => figuresOf("stale")).toEqual({ ab: [10, true], cd: [30, true] });
});

test("fixed demands and pinned tunnels stay, and the others get their headroom", async () => {
  const pinned = demand(network, "a", "c", 1, "a d c");
  await put("fixed", [pinned, { ...demand(network, "b", "d", 2), fixed: true }], { headroom: 1.5 });
  await report("fixed", { ac: 10, bd: 40, ab: 4 });
  expect(await ratesOf("fixed")).toEqual({ ac: 15, bd: 2, ab: 6 });
  expect((await all(topology.streamDemands({ name: "fixed" })))[0].demands[0]).toEqual({ ...pinned, rateMbps: 15 });

  const file = scratch();
  const update = (row, ...flags) =>
    cluster.sentinel("network", "update-demands", "fixed", file("demands.csv", `from,to,mbps\n${row}\n`), ...flags);
  await update("b,d,3");
  await update("a,b,9", "--fixed");
  await report("fixed", { ac: 20, bd: 40, ab: 4 });
  expect(await ratesOf("fixed")).toEqual({ ac: 30, bd: 3, ab: 9 });
  await update("b,d,3", "--no-fixed");
  await report("fixed", { bd: 40 });
  expect(await ratesOf("fixed")).toEqual({ ac: 30, bd: 60, ab: 9 });
});

test("putting the network again keeps what was measured, unless measuring ends", async () => {
  await put("again", []);
  await report("again", { ab: 50, cd: 30 });
  const smaller = { network: networkOf("a-b 100, b-c 100"), demands: [demand(network, "a", "b", 1)] };
  await cluster.put("again", smaller, { measureDemands: true, headroom: 2 });
  expect(await ratesOf("again")).toEqual({ ab: 100 });

  await cluster.put("again", smaller, { measureDemands: false });
  expect([await ratesOf("again"), await figuresOf("again")]).toEqual([{ ab: 1 }, {}]);
  await expect(report("again", { ab: 5 })).rejects.toMatchObject({ code: "failed-precondition" });
  // The first release can read it again.
  expect((await cluster.redis().hgetBuffer("sentinel:network:again", "info"))[0]).toBe(1);
});

test.each([
  ["headroom: must be from 1 to 10, not 0.5", () => put("bad", [], { headroom: 0.5 })],
  ["headroom: must be from 1 to 10, not NaN", () => put("bad", [], { headroom: NaN })],
  ["headroom: applies to measured demands only", () => put("bad", [], { headroom: 2, measureDemands: false })],
  ["measure_demands: a network that is for planning only", () => put("bad", [], { planOnly: true })],
  ["demands[1].rate_mbps: must be from 0", () => report("bad", { ab: 5, cd: -1 })],
  ["demands[0].egress", () => report("bad", { ax: 5 })],
  ["interval_ms: must be above 0", () => report("bad", { ab: 5 }, 0)],
])("refused, with nothing changed: %s", async (message, write) => {
  await put("bad", []);
  await expect(write()).rejects.toThrow(message);
  expect([(await topology.getNetwork({ name: "bad" })).info.revision, await figuresOf("bad")]).toEqual([1, {}]);
});

test("the command puts a file with a fixed demand, and says what keeps it from being measured", async () => {
  const text = "links: [{ a: a, b: b, capacity: 10 }]\ndemands:\n  - { from: a, to: b, rate: 1, fixed: true }\n";
  const put = (...flags) => cluster.sentinel("network", "put", "file", scratch()("wan.yaml", text), ...flags);
  expect(await put("--headroom", "1.2")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--measure-demands"),
  });
  expect(await put("--measure-demands", "--headroom", "1.2")).toMatchObject({
    stdout: expect.stringContaining("demands are measured, with a headroom of 1.2"),
    stderr: expect.stringContaining("nothing can be measured yet: switch a has no datapathId"),
  });
  expect((await cluster.sentinel("network", "demands", "file")).stdout).toContain("1 Mbit/s (fixed)");
});
