import { inspect } from "node:util";
import { mean } from "@sentinel/model";
import { b4, equalFlows, scaledToPeak, withDisjointTunnels } from "@sentinel/schemes";
import { indexBaseline, solveCase } from "@sentinel/te";
import { describe, expect, test } from "vitest";
import { failureOptimum } from "./reference/optima.ts";
import { demand, failureOf, networkOf, pathOf, wanLike } from "./support/networks.ts";
import { auditedPlan } from "./support/planning.ts";

const backupsOf = (plan, name) => failureOf(plan, name).backups.map(({ links }) => pathOf(plan, links));

describe("shapes", () => {
  test("in a ring, both directions of a circuit go the other way round", async () => {
    const network = networkOf("a-b, b-c, c-d, d-a");
    const plan = await auditedPlan(network, [demand(network, "a", "b", 4, "a b"), demand(network, "b", "a", 6, "b a")]);
    expect(backupsOf(plan, "a--b")).toEqual(["a d c b", "b c d a"]);
    expect(failureOf(plan, "a--b").settled).toMatchObject({ maxUtilization: 0.6, lostMbps: 0 });
  });

  test("parallel circuits fail apart and back each other up", async () => {
    const network = networkOf("a-b, a-b");
    const plan = await auditedPlan(network, [demand(network, "a", "b", 8)]);
    expect(plan.baseline.maxUtilization).toBeCloseTo(0.4, 3);
    expect(plan.failures.map(({ name, backups }) => [name, backups.map(({ links }) => links)])).toEqual([
      ["a--b", [[2]]],
      ["a--b#2", [[0]]],
    ]);
  });

  test("a one-way link fails alone, and no backup runs against it", async () => {
    const network = networkOf("a>b, c>a, c>b, a>d, d>e, e>b");
    const plan = await auditedPlan(network, [demand(network, "a", "b", 1, "a b")]);
    expect(failureOf(plan, "a--b").links).toEqual([0]);
    expect(backupsOf(plan, "a--b")).toEqual(["a d e b"]);
  });

  test("a bridge loses what crosses it, which still loads the links up to the break", async () => {
    const network = networkOf("a-b, b-c 100");
    const plan = await auditedPlan(network, [demand(network, "a", "c", 7), demand(network, "c", "b", 2)]);
    expect(failureOf(plan, "b--c")).toMatchObject({
      backups: [],
      transient: { maxUtilization: 0.7, lostMbps: 9 },
      settled: { maxUtilization: 0.7, lostMbps: 9, lowerBound: expect.closeTo(0.7) },
    });
  });

  test("traffic lost in a one-way dead end is saved by a spare from the ingress", async () => {
    const network = networkOf("a>b, b>c, a>d, d>e, e>c, x-y");
    const plan = await auditedPlan(network, [demand(network, "a", "c", 1), demand(network, "x", "y", 9)]);
    expect(failureOf(plan, "b--c")).toMatchObject({ transient: { lostMbps: 1 }, settled: { lostMbps: 0 } });
  });

  test("a flow between separate parts has no tunnels, and the rest is planned", async () => {
    const network = networkOf("a-b, c-d", ["alone"]);
    const demands = [demand(network, "a", "c", 5), demand(network, "alone", "a", 5), demand(network, "a", "b", 2)];
    const plan = await auditedPlan(network, demands);
    expect(plan.flows.map(({ tunnels }) => tunnels.length)).toEqual([0, 0, 1]);
    expect(plan.baseline.maxUtilization).toBe(0.2);
  });

  test("a flow of zero demand has a tunnel and a backup", async () => {
    const network = networkOf("a-b, b-c, c-a");
    const plan = await auditedPlan(network, [demand(network, "a", "b", 0)]);
    expect(plan.baseline).toEqual({ maxUtilization: 0, lowerBound: 0, peakLink: undefined });
    expect(backupsOf(plan, "a--b")).toEqual(["a c b"]);
  });

  test("a network of one switch has an empty plan", async () => {
    const plan = await auditedPlan({ name: "", switches: [{ name: "a", edges: [] }], links: [] }, []);
    expect(plan).toMatchObject({ flows: [], failures: [], baseline: { maxUtilization: 0 } });
  });

  test.each([1e-6, 1e9])("the result does not depend on the unit: scaled by %s", async (scale) => {
    const network = networkOf(["a-b", "a-c", "c-b", "a-d", "d-b"].map((c) => `${c} ${10 * scale}`).join());
    const plan = await auditedPlan(network, [demand(network, "a", "b", 9 * scale)]);
    expect(plan.baseline.maxUtilization).toBeCloseTo(0.3, 3);
    expect(failureOf(plan, "a--b").settled.maxUtilization).toBeCloseTo(0.45, 2);
  });
});

describe("preferences", () => {
  test("under a peak set elsewhere, a backup is as short as can be and no weight changes", async () => {
    const network = networkOf("a-b, a-c, c-b, a-d 100, d-e 100, e-b 100, x-y");
    const demands = [demand(network, "a", "b", 4, "a b: 1", "a d e b: 0"), demand(network, "x", "y", 9)];
    const plan = await auditedPlan(network, demands);
    expect(backupsOf(plan, "a--b")).toEqual(["a c b"]);
    expect(failureOf(plan, "a--b").reweights).toEqual([]);
  });

  test("under a peak set elsewhere, a backup still goes far round a link that it would overload", async () => {
    const network = networkOf("a-b, a-c 4, c-b 4, a-d, d-e, e-f, f-g, g-h, h-i, i-j, j-b, x-y");
    const plan = await auditedPlan(network, [demand(network, "a", "b", 8, "a b"), demand(network, "x", "y", 30)]);
    expect(backupsOf(plan, "a--b")).toEqual(["a d e f g h i j b"]);
  });

  test("under a peak set elsewhere, weights change to end an overload", async () => {
    const network = networkOf("s-a, a-b, a-c 4, c-b 4, s-d, d-b, x-y");
    network.links = network.links.filter(({ from, to }) => !(from === "a" && to === "s"));
    const demands = [demand(network, "s", "b", 8, "s a b: 1", "s d b: 0"), demand(network, "x", "y", 30)];
    const [{ weights }] = failureOf(await auditedPlan(network, demands), "a--b").reweights;
    expect(weights[0]).toBeLessThanOrEqual(0.5);
  });

  test("victims with one egress share a backup where there is room", async () => {
    const network = networkOf("p-a, q-a, a-b, a-c, c-b, a-d, d-b, x-y");
    const demands = [demand(network, "p", "b", 1), demand(network, "q", "b", 1), demand(network, "x", "y", 9)];
    const { backups } = failureOf(await auditedPlan(network, demands), "a--b");
    expect(backups.map(({ tunnelIds }) => tunnelIds)).toEqual([[1, 2]]);
  });

  test("victims part where one backup would not hold them", async () => {
    const network = networkOf("p-a, q-a, a-b 20, a-c, c-b, a-d, d-b");
    const plan = await auditedPlan(network, [
      demand(network, "p", "b", 8, "p a b"),
      demand(network, "q", "b", 8, "q a b"),
    ]);
    expect(backupsOf(plan, "a--b").sort()).toEqual(["a c b", "a d b"]);
    expect(failureOf(plan, "a--b").transient.maxUtilization).toBeCloseTo(0.8);
  });
});

test(
  "large pinned flows, which can have no spares, settle within 1% of their LP on average",
  { tags: ["slow"] },
  async () => {
    const network = b4(10_000);
    const ratios = [];
    for (const seed of [2, 4, 6, 17]) {
      const pinned = withDisjointTunnels({ network, demands: equalFlows(network, 15, 5000, seed) }, {});
      const plan = await auditedPlan(network, scaledToPeak(network, pinned, 1));
      ratios.push(
        ...plan.failures.map(({ links, settled }) => settled.maxUtilization / failureOptimum(plan, links).value),
      );
    }
    expect(mean(ratios)).toBeLessThan(1.01);
  },
);

describe("backupsAvoidIngress", () => {
  const planned = (circuits, options) => {
    const network = networkOf(circuits);
    return auditedPlan(network, [demand(network, "s", "b", 1, "s a b")], options);
  };

  test("keeps a backup off the ingress, with a bound that still holds over all detours", async () => {
    const circuits = "s-a, a-b, s-b, a-c 1, c-d, d-b";
    expect(backupsOf(await planned(circuits, {}), "a--b")).toEqual(["a s b"]);
    const plan = await planned(circuits, { backupsAvoidIngress: true });
    expect(backupsOf(plan, "a--b")).toEqual(["a c d b"]);
    expect(failureOf(plan, "a--b").settled).toMatchObject({ maxUtilization: 1, lowerBound: expect.closeTo(0.1) });
  });

  test("gives way where the traffic would otherwise be lost", async () => {
    expect(backupsOf(await planned("s-a, a-b, s-b", { backupsAvoidIngress: true }), "a--b")).toEqual(["a s b"]);
  });
});

describe("extra tunnels", () => {
  // If a--b fails, the only backup squeezes through a thin link; the ingress has a better, longer way.
  const network = networkOf("s>a, a-b, a-b 2, s-c, c-d, d-b, x-y");
  const demands = [demand(network, "s", "b", 6), demand(network, "x", "y", 7)];

  test("a spare of weight 0 lowers the settled peak", async () => {
    const [plain, helped] = await Promise.all(
      [false, true].map((extraTunnels) => auditedPlan(network, demands, { extraTunnels })),
    );
    expect(failureOf(plain, "a--b").settled.maxUtilization).toBeCloseTo(3);
    expect(failureOf(helped, "a--b").settled.maxUtilization).toBeCloseTo(0.7, 2);
    expect(
      helped.flows[0].tunnels.filter(({ weight }) => weight === 0).map(({ links }) => pathOf(helped, links)),
    ).toEqual(["s c d b"]);
  });

  test("none is added beyond maxTunnels, or to a pinned flow", async () => {
    expect((await auditedPlan(network, demands, { maxTunnels: 1 })).flows[0].tunnels).toHaveLength(1);
    const pinned = [demand(network, "s", "b", 6, "s a b"), demands[1]];
    expect((await auditedPlan(network, pinned)).flows[0].tunnels).toHaveLength(1);
  });

  test("a tunnel too large for one backup is split, which lowers the transient peak", async () => {
    const wide = networkOf("a-b 20, a-c, c-b, a-d, d-b, x-y");
    const offers = [demand(wide, "a", "b", 14), demand(wide, "x", "y", 7.5)];
    const transientWith = async (extraTunnels) =>
      failureOf(await auditedPlan(wide, offers, { extraTunnels }), "a--b").transient.maxUtilization;
    expect(await transientWith(false)).toBeCloseTo(1.4);
    expect(await transientWith(true)).toBeCloseTo(0.75);
  });
});

test("a case's result depends on nothing but its arguments", async () => {
  const { network, demands } = wanLike(14, 3);
  const index = indexBaseline(await auditedPlan(network, demands));
  // A clone would share the memory of its arrays.
  const untouched = inspect(index, { depth: null, maxArrayLength: null });
  const names = [...new Set(network.links.map(({ circuit }) => circuit))];
  const eachAfresh = names.map((name) => solveCase(structuredClone(index), name));
  expect(
    names
      .toReversed()
      .map((name) => solveCase(index, name))
      .reverse(),
  ).toEqual(eachAfresh);
  expect(inspect(index, { depth: null, maxArrayLength: null })).toBe(untouched);
  expect(() => solveCase(index, "nowhere")).toThrow(/unknown circuit "nowhere"/);
});
