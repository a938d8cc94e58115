import { readFileSync } from "node:fs";
import { upgrade } from "@sentinel/capacity";
import { casesOf } from "@sentinel/model";
import { planNetwork } from "@sentinel/te";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cheapestUpgrade } from "./reference/cheapest-upgrade.ts";
import { sentinel } from "./support/command.ts";
import { demand, nativeText, networkOf, riskyInstance, wanLike, withRisks } from "./support/networks.ts";
import { scratch } from "./support/scratch.ts";

const worstOf = (plan) =>
  Math.max(plan.baseline.maxUtilization, ...casesOf(plan).map(({ settled }) => settled.maxUtilization));
const failuresOf = (plan) => casesOf(plan).map(({ links }) => links);
const priced = (network, costs) => ({
  ...network,
  links: network.links.map((link) => ({ ...link, cost: costs[link.circuit] ?? 1 })),
});
const listOf = ({ upgrades }) => Object.fromEntries(upgrades.map(({ circuit, addedMbps }) => [circuit, addedMbps]));

test.each([1, 2])(
  "with flows free to move, the cost on WAN %i is near the exact program's, and its bound holds",
  { tags: ["slow"] },
  async (seed) => {
    const { network: plain, demands } = wanLike(8, seed);
    const network = withRisks(priced(plain, { "s0--s1": 3, "s4--s5": 0.5 }), { duct: "s1--s2 s5--s6" }, true);
    const { cost, lowerBound, plan } = await upgrade(network, demands, { maxUtilization: 0.7, moveUnaffected: true });
    const least = cheapestUpgrade(network, demands, failuresOf(plan), 0.7);
    expect(lowerBound).toBeLessThanOrEqual(least * (1 + 1e-5));
    expect(lowerBound).toBeGreaterThan(least * 0.99);
    expect(cost).toBeLessThan(least * 1.04);
  },
);

test(
  "on any network the upgraded one passes when it is planned afresh, and the bound holds",
  { tags: ["slow"] },
  async () => {
    let purchases = 0;
    const anyOptions = fc.record(
      { stepMbps: fc.constantFrom(5, 400), moveUnaffected: fc.boolean(), maxTunnels: fc.constant(2) },
      { requiredKeys: [] },
    );
    await fc.assert(
      fc.asyncProperty(riskyInstance, anyOptions, async ({ network, demands }, options) => {
        const result = await upgrade(network, demands, { ...options, maxUtilization: 0.8 });
        expect(worstOf(await planNetwork(result.network, result.demands, options))).toBeLessThanOrEqual(0.8 + 1e-9);
        if (result.cost === 0) return;
        purchases++;
        if (options.stepMbps)
          expect(result.upgrades.filter(({ addedMbps }) => addedMbps % options.stepMbps !== 0)).toEqual([]);
        else
          expect(result.lowerBound).toBeLessThanOrEqual(
            cheapestUpgrade(network, demands, failuresOf(result.plan), 0.8) * (1 + 1e-4) + 1e-9,
          );
      }),
      { seed: Number(process.env.SEED ?? 18), numRuns: Number(process.env.RUNS ?? 12) },
    );
    expect(purchases).toBeGreaterThan(5);
  },
);

test.each([
  [{ "a--b": 2, "a--c": 5 }, [13, 6, 4]],
  [{ "c--d": 4, "b--c": 0.5 }, [7, 12, 9]],
  [{}, [17, 2, 8]],
])("in steps it finds what trying every purchase does: costs %j, rates %j", async (costs, rates) => {
  const network = priced(networkOf("a-b, b-c, c-d, d-a, a-c"), costs);
  const demands = [
    demand(network, "a", "c", rates[0]),
    demand(network, "b", "d", rates[1]),
    demand(network, "a", "b", rates[2]),
  ];
  const circuits = [...new Set(network.links.map(({ circuit }) => circuit))];
  const costOf = (steps) => steps.reduce((sum, count, at) => sum + (count * 10 * (costs[circuits[at]] ?? 1)) / 1000, 0);
  const purchases = circuits.reduce((all) => all.flatMap((steps) => [0, 1, 2].map((count) => [...steps, count])), [[]]);
  let least;
  for (const steps of purchases.sort((a, b) => costOf(a) - costOf(b))) {
    const links = network.links.map((link) => ({
      ...link,
      capacityMbps: 10 + 10 * steps[circuits.indexOf(link.circuit)],
    }));
    if (worstOf(await planNetwork({ ...network, links }, demands)) > 0.93) continue;
    least = costOf(steps);
    break;
  }
  expect((await upgrade(network, demands, { maxUtilization: 0.93, stepMbps: 10 })).cost).toBeCloseTo(least, 9);
});

const triangle = networkOf("a-b, a-c, c-b 100, b-d 100");
const toD = [demand(triangle, "a", "d", 20)];

test("names the failure that forces each item, and scales the demands", async () => {
  const { upgrades, demands, utilizationBefore } = await upgrade(triangle, toD, { maxUtilization: 1, growth: 0.5 });
  expect([demands[0].rateMbps, utilizationBefore]).toEqual([30, expect.closeTo(3, 12)]);
  expect(upgrades).toEqual([
    { circuit: "a--b", addedMbps: 20, cost: 0.02, isNew: false, forcedBy: "a--c" },
    { circuit: "a--c", addedMbps: 20, cost: 0.02, isNew: false, forcedBy: "a--b" },
  ]);
});

test("a budget buys the lowest peak, and one that is too small for a peak says so", async () => {
  const { cost, maxUtilization, utilizationBound } = await upgrade(triangle, toD, { budget: 0.06 });
  expect(cost).toBeLessThanOrEqual(0.06);
  expect(maxUtilization).toBeCloseTo(0.5, 2);
  expect(utilizationBound).toBeLessThanOrEqual(0.5);
  expect(utilizationBound).toBeGreaterThan(0.499);
  expect((await upgrade(triangle, toD, { budget: 0.01, maxUtilization: 1 })).shortfall).toMatch(
    /costs 0.02 as found and at least 0.02, and the budget is 0.01/,
  );
});

test("a candidate is bought where it is cheaper, or to remove a bridge", async () => {
  const candidates = priced(networkOf("a-b, c-d 5"), { "c--d": 10 });
  const cheap = await upgrade(triangle, toD, { maxUtilization: 1.01, candidates, cost: 1, allowLoss: ["b--d"] });
  expect(listOf(cheap)).toEqual({ "a--b#2": 10 });
  expect(cheap.bridges).toEqual([{ circuit: "b--d", removedBy: ["c--d"], isRemoved: false }]);

  // With the bridge down, all traffic must now cross the candidate.
  const safe = await upgrade(triangle, toD, { maxUtilization: 1, candidates, cost: 1, removeBridges: true });
  expect(listOf(safe)["c--d"]).toBe(20);
  expect(safe).toMatchObject({ bridges: [{ isRemoved: true }], shortfall: undefined });
  await expect(upgrade(triangle, toD, { budget: 1, candidates: networkOf("a-zz") })).rejects.toThrow(
    'unknown switch "zz"',
  );
});

test("the command writes a network that plan accepts, and none where the peak or a bridge is out of reach", () => {
  const file = scratch();
  const network = file("net.json", nativeText({ network: triangle, demands: toD }));
  const words = ["upgrade", network, "--max-utilization", "80%", "--step", "10", "--allow-loss", "--out"];
  expect(sentinel(...words, file("up.yaml"), "--csv").stdout).toBe(
    "circuit,addedMbps,cost,isNew,forcedBy\na--c,20,0.02,false,a--b\na--b,20,0.02,false,c--b\n",
  );
  expect(sentinel("plan", file("up.yaml"), "--max-utilization", "0.8", "--allow-loss", "b--d").status).toBe(0);

  const refused = sentinel(...words, file("old.yaml", "as it was"), "--remove-bridges");
  expect(refused.status).toBe(1);
  expect(refused.stderr).toMatch(/^check failed: no candidate gives a way round b--d\n--move-unaffected would not/);
  expect(readFileSync(file("old.yaml"), "utf8")).toBe("as it was");
});
