import { availability } from "@sentinel/capacity";
import { CaseFinder } from "@sentinel/model";
import { planBaseline } from "@sentinel/te";
import { expect, test } from "vitest";
import { likeliestFirst } from "../packages/capacity/src/availability/states.ts";
import { traveller } from "./reference/risk-audit.ts";
import { sentinel } from "./support/command.ts";
import { demand, nativeText, networkOf, wanLike, withRisks } from "./support/networks.ts";
import { scratch } from "./support/scratch.ts";

/** Every combination of causes, with each flow's packets moved hop by hop. */
function enumerated(plan, causes) {
  const { flows, network } = plan;
  const [journeysOf, cases] = [traveller(plan), new CaseFinder(plan)];
  const shares = new Map([
    ...flows.map(({ ingress, egress }) => [`${ingress} ${egress}`, 0]),
    ["all", 0],
    ["overloaded", 0],
  ]);
  for (let mask = 0; mask < 2 ** causes.length; mask++) {
    const isDown = (at) => (mask >> at) & 1;
    const probability = causes.reduce((product, [, down], at) => product * (isDown(at) ? down : 1 - down), 1);
    const dead = [...network.links.keys()].filter((link) =>
      causes.some(([takes], at) => isDown(at) && takes(network.links[link])),
    );
    const active = cases.caseFor([...new Set(dead.map((link) => network.links[link].circuit))]);
    const journeys = flows.map((_, flow) => journeysOf(flow, dead, active));
    const loadMbps = network.links.map(() => 0);
    journeys.forEach((all, flow) =>
      all.forEach(({ links, weight }) => links.forEach((link) => (loadMbps[link] += weight * flows[flow].rateMbps))),
    );
    const fits = (link) => loadMbps[link] < network.links[link].capacityMbps * 1.0005;
    const whole = flows.filter(({ egress }, flow) =>
      journeys[flow].every(({ links, end }) => end === egress && links.every(fits)),
    );
    const keys = [
      ...whole.map(({ ingress, egress }) => `${ingress} ${egress}`),
      whole.length === flows.length && "all",
      ![...loadMbps.keys()].every(fits) && "overloaded",
    ];
    for (const key of keys.filter(Boolean)) shares.set(key, shares.get(key) + probability);
  }
  return shares;
}

test("states come likeliest first, each once, also where a cause is mostly or always down", () => {
  const states = [...likeliestFirst([0.1, 0.7, 0.01, 1, 0.3])];
  const probabilities = states.map(({ probability }) => probability);
  expect(new Set(states.map(({ down }) => down.toSorted().join())).size).toBe(16);
  expect(probabilities).toEqual(probabilities.toSorted((a, b) => b - a));
  expect(probabilities.reduce((a, b) => a + b)).toBeCloseTo(1, 12);
  expect(states[0]).toEqual({ probability: expect.closeTo(0.9 * 0.7 * 0.99 * 0.7, 12), down: [1, 3] });
});

test("it equals full enumeration over circuits, a risk and a switch, and a search cut short brackets that", async () => {
  const { network: plain, demands: light } = wanLike(5, 2);
  const scale = 0.6 / planBaseline(plain, light).baseline.maxUtilization;
  const demands = light.map((each) => ({ ...each, rateMbps: each.rateMbps * scale }));
  const network = withRisks(plain, { duct: "s0--s1 s2--s3" }, true);
  network.protection.risks[0].unavailability = 0.02;
  network.switches[1].unavailability = 0.03;
  const causes = [
    ...[...new Set(network.links.map(({ circuit }) => circuit))].map((name) => [
      ({ circuit }) => circuit === name,
      0.05,
    ]),
    [({ circuit }) => ["s0--s1", "s2--s3"].includes(circuit), 0.02],
    [({ from, to }) => from === "s1" || to === "s1", 0.03],
  ];
  const fillIns = { unavailability: 0.05, switchUnavailability: 0 };
  const exact = await availability(network, demands, { ...fillIns, precision: 0 });
  const shares = enumerated(exact.plan, causes);
  expect(shares.get("overloaded")).toBeGreaterThan(0.01);
  expect(exact).toMatchObject({
    states: 2 ** causes.length,
    stoppedBy: "all states",
    network: { low: expect.closeTo(shares.get("all"), 10) },
  });
  expect(exact.flows).toHaveLength(20);
  for (const { ingress, egress, low, high } of exact.flows)
    expect([low, high]).toEqual([expect.closeTo(shares.get(`${ingress} ${egress}`), 10), low]);

  const short = await availability(network, demands, { ...fillIns, maxStates: 15 });
  expect(short).toMatchObject({ states: 15, stoppedBy: "maxStates" });
  for (const { ingress, egress, low, high } of short.flows) {
    expect(high - low).toBeCloseTo(short.unvisited, 12);
    expect(low).toBeLessThan(shares.get(`${ingress} ${egress}`));
    expect(high).toBeGreaterThan(shares.get(`${ingress} ${egress}`));
  }
});

/** Three ways from a to b, of which the plan prepares two. */
const threeWays = networkOf("a-b, a-b, a-b, b-c");
const aToB = [demand(threeWays, "a", "b", 4, "a b")];

test("planning again survives what the installed plan does not, and a rival is judged by its own rules", async () => {
  const lowOf = async (options) =>
    (await availability(threeWays, aToB, { unavailability: 0.1, precision: 0, ...options })).flows[0].low;
  expect(await lowOf({})).toBeCloseTo(1 - 0.1 ** 2, 12);
  expect(await lowOf({ replan: true })).toBeCloseTo(1 - 0.1 ** 3, 12);
  expect(await lowOf({ scheme: "rescaling" })).toBeCloseTo(1 - 0.1, 12);
});

test("it ranks causes by their loss, counts overload as loss, and invents no figure", async () => {
  const plain = networkOf("a-b 10, a-b 5, b-c 100");
  const figures = { "a--b": 0.01, "b--c": 0.001 };
  const network = { ...plain, links: plain.links.map((link) => ({ ...link, unavailability: figures[link.circuit] })) };
  const demands = [demand(network, "a", "c", 8)];
  const { causes, switchesLeftOut, flows } = await availability(network, demands, { unavailability: 0 });
  expect(causes.map(({ name, expectedLostMbps }) => [name, Number(expectedLostMbps.toFixed(3))])).toEqual([
    ["a--b", 0.03],
    ["b--c", 0.008],
  ]);
  expect(flows[0].minutesAYear).toBeCloseTo((1 - 0.99 * 0.999) * 525_960, 6);
  expect(switchesLeftOut).toBe(true);
  await expect(availability(network, demands)).rejects.toThrow("for 1 circuit (a--b#2), which --unavailability fills");
  await expect(availability(plain, demands)).rejects.toThrow("nothing in the network says how often it is down");
});

test("the command exits with 1 if a flow falls short of --at-least", () => {
  const file = scratch()("net.json", nativeText({ network: threeWays, demands: [demand(threeWays, "a", "c", 1)] }));
  const run = (least) => sentinel("availability", file, "--unavailability", "0.1%", "--at-least", least, "--csv");
  expect(run("99.8%")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^ingress,egress,.*\na,c,1,0\.99899/),
  });
  expect(run("99.99%")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--at-least 99.99% is missed by 1 flow, worst a to c at 99.89%"),
  });
});
