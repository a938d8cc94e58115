import { planNetwork } from "@sentinel/te";
import { describe, expect, test } from "vitest";
import { demand, networkOf, pathOf } from "./support/networks.ts";
import { auditedPlan } from "./support/planning.ts";

/** The share of the first flow on each path. */
async function splitOf(network, demands, options = {}) {
  const plan = await auditedPlan(network, demands, { extraTunnels: false, ...options });
  const shares = Object.fromEntries(plan.flows[0].tunnels.map(({ links, weight }) => [pathOf(plan, links), weight]));
  return { shares, ...plan.baseline };
}

test("splits a flow in proportion to capacity", async () => {
  const network = networkOf("a-b 30, a-c 10, c-b 10");
  const { shares, maxUtilization, lowerBound } = await splitOf(network, [demand(network, "a", "b", 20)]);
  expect(shares).toEqual({ "a b": expect.closeTo(0.75, 3), "a c b": expect.closeTo(0.25, 3) });
  expect([maxUtilization, lowerBound]).toEqual([expect.closeTo(0.5, 3), expect.closeTo(0.5, 3)]);
});

test("takes no longer path than the peak needs", async () => {
  const network = networkOf("a-b, a-c, c-b, x-y");
  const { shares } = await splitOf(network, [demand(network, "a", "b", 6), demand(network, "x", "y", 8)]);
  expect(shares).toEqual({ "a b": 1 });
});

test("routes demand above capacity, and reports the overload", async () => {
  const network = networkOf("a-b");
  expect(await splitOf(network, [demand(network, "a", "b", 25)])).toMatchObject({ maxUtilization: 2.5 });
});

test("overloads no other link just because one must be", async () => {
  const network = networkOf("a-b, a-c, c-d, d-b, x-y");
  const { shares } = await splitOf(network, [demand(network, "a", "b", 15), demand(network, "x", "y", 30)]);
  expect(shares["a b"]).toBeLessThanOrEqual(10.01 / 15);
  expect(shares["a b"]).toBeGreaterThan(9.5 / 15);
});

test("a mesh in which most links fill at once is proven too", async () => {
  const size = 47;
  const network = networkOf(
    Array.from({ length: size }, (_, at) => `s${at}-s${(at + 1) % size}, s${at}-s${(at * 10 + 3) % size}`).join(),
  );
  const names = network.switches.map(({ name }) => name);
  const demands = names.flatMap((a) => names.filter((b) => b !== a).map((b) => demand(network, a, b, 0.1)));
  const { maxUtilization, lowerBound } = await splitOf(network, demands);
  expect(maxUtilization / lowerBound).toBeLessThan(1.004);
});

describe("length by delay", () => {
  const network = networkOf("a-b 10 50, a-c 10 1, c-b 10 1, x-y 10 1");
  const demands = [demand(network, "a", "b", 1), demand(network, "x", "y", 9)];

  test("is used only when asked for", async () => {
    expect((await splitOf(network, demands)).shares).toEqual({ "a b": 1 });
    expect((await splitOf(network, demands, { metric: "delay" })).shares).toEqual({ "a c b": 1 });
  });

  test("is refused if a link has no delay", async () => {
    await expect(planNetwork(networkOf("a-b 10 1, b-c"), [], { metric: "delay" })).rejects.toThrow(/2 of 4 .* b--c/);
  });
});

describe("limits", () => {
  const fan = networkOf(Array.from({ length: 20 }, (_, way) => `a-m${way}, m${way}-b`).join());

  test.each([
    [undefined, 20],
    [4, 4],
    [1, 1],
    [15, 15],
  ])("maxTunnels %s spreads a flow over %i of 20 equal paths", async (maxTunnels, used) => {
    const { shares, maxUtilization, lowerBound } = await splitOf(fan, [demand(fan, "a", "b", 60)], { maxTunnels });
    expect(Object.keys(shares)).toHaveLength(used);
    expect(maxUtilization / (6 / used)).toBeCloseTo(1, 1.7);
    expect(lowerBound).toBeCloseTo(0.3, 2);
  });

  test("with one tunnel each, flows take different paths", async () => {
    const network = networkOf("p-a 100, q-a 100, a-b, a-c, c-b");
    const demands = [demand(network, "p", "b", 8), demand(network, "q", "b", 8)];
    expect(await splitOf(network, demands, { maxTunnels: 1 })).toMatchObject({ maxUtilization: expect.closeTo(0.8) });
  });

  test("disjoint tunnels cannot both cross a bridge", async () => {
    const network = networkOf("a-b 100, b-c, b-d, d-c");
    const demands = [demand(network, "a", "c", 10)];
    expect((await splitOf(network, demands)).maxUtilization).toBeCloseTo(0.5, 2);
    expect((await splitOf(network, demands, { disjointTunnels: true })).maxUtilization).toBeCloseTo(1, 9);
  });

  test("disjoint tunnels are found where the shortest path would block both", async () => {
    const network = networkOf("s-a, a-b, b-t, a-p, p-q, q-t, s-u, u-v, v-b");
    const { shares } = await splitOf(network, [demand(network, "s", "t", 10)], { disjointTunnels: true });
    expect(shares).toEqual({ "s a p q t": expect.closeTo(0.5, 2), "s u v b t": expect.closeTo(0.5, 2) });
  });
});

describe("pins", () => {
  const network = networkOf("a-b, a-c 30, c-b 30, a-d, d-b");

  test("tunnels with weights are kept as given, those of weight 0 too", async () => {
    const pinned = demand(network, "a", "b", 8, "a b: 3", "a c b: 1", "a d b: 0");
    expect(await splitOf(network, [pinned], { maxTunnels: 1 })).toMatchObject({
      shares: { "a b": 0.75, "a c b": 0.25, "a d b": 0 },
      maxUtilization: expect.closeTo(0.6),
      lowerBound: expect.closeTo(0.6),
    });
  });

  test("tunnels without weights are weighted by the planner", async () => {
    const { shares } = await splitOf(network, [demand(network, "a", "b", 8, "a b", "a c b")]);
    expect(shares).toEqual({ "a b": expect.closeTo(0.25, 2), "a c b": expect.closeTo(0.75, 2) });
  });

  test("other flows route around them", async () => {
    const { shares } = await splitOf(network, [demand(network, "d", "a", 1), demand(network, "b", "a", 9, "b d a: 1")]);
    expect(shares).toEqual({ "d b a": 1 });
  });
});

test("pins stay with their demand when flows are added for edge prefixes", async () => {
  const network = networkOf("a-b, b-c, c-a");
  network.switches.forEach((each, at) => (each.edges = [{ prefix: `10.${at}.0.0/16` }]));
  const plan = await auditedPlan(network, [demand(network, "b", "c", 1), demand(network, "a", "b", 1, "a c b")]);
  expect(plan.flows.map(({ pinned }) => pinned)).toEqual([false, true, false, false, false, false]);
  expect(plan.flows[1].tunnels.map(({ links }) => pathOf(plan, links))).toEqual(["a c b"]);
});

test("switches with edge prefixes get protected routes without any demand", async () => {
  const network = networkOf("a-b, b-c, c-a");
  network.switches[0].edges = [{ prefix: "10.1.0.0/16" }];
  network.switches[1].edges = [{ prefix: "10.2.0.0/16" }];
  const plan = await auditedPlan(network, [demand(network, "a", "b", 1)]);
  expect(plan.flows.map(({ ingress, egress, rateMbps }) => [ingress, egress, rateMbps])).toEqual([
    ["a", "b", 1],
    ["b", "a", 0],
  ]);
  expect(plan.failures[0].backups.map(({ links }) => pathOf(plan, links))).toContain("b c a");
});

describe("a caller's mistakes are refused", () => {
  const network = networkOf("a-b, b-c");
  test.each([
    [[demand(network, "a", "z", 1)], /unknown switch "z"/],
    [[demand(network, "a", "a", 1)], /starts where it ends/],
    [[demand(network, "a", "b", NaN)], /rate NaN/],
    [[demand(network, "a", "b", 1), demand(network, "a", "b", 2)], /given twice/],
    [[demand(network, "a", "c", 1, "a b")], /not a simple path/],
    [[demand(network, "a", "b", 1, "a b: 0")], /sum above 0/],
    [[demand(network, "a", "b", 1, "a b: 1", "a b")], /all of its tunnels or none/],
    [[{ ...demand(network, "a", "b", 1), pinnedTunnels: [{ links: [0], weight: NaN }] }], /sum above 0/],
    [[{ ...demand(network, "a", "b", 1), pinnedTunnels: [{ links: [0.5] }] }], /not a simple path/],
  ])("bad demand %#", async (demands, message) => {
    await expect(planNetwork(network, demands)).rejects.toThrow(message);
  });

  test("a bad option or capacity", async () => {
    await expect(planNetwork(network, [], { maxTunnels: 0 })).rejects.toThrow(/maxTunnels/);
    await expect(planNetwork(networkOf("a-b 0"), [])).rejects.toThrow(/a--b has the capacity 0/);
  });
});
