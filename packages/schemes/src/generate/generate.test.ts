import { bridgesOf, planBaseline } from "@sentinel/te";
import { expect, test } from "vitest";
import { networkOf } from "../../../../test/support/networks.ts";
import { equalFlows, gravityFlows, scaledToPeak } from "./demands.ts";
import { b4, scaleFree, torus } from "./topologies.ts";

const pairsIn = (list) => new Set(list.map(({ from, to, ingress = from, egress = to }) => `${ingress} ${egress}`));

test.each([1, 2, 3])("seed %i gives 100 switches and 586 links, with hubs and no bridge", (seed) => {
  const network = scaleFree(100, 586, 1, seed);
  const degrees = network.switches.map(({ name }) => network.links.filter(({ from }) => from === name).length);
  expect([degrees.length, network.links.length, pairsIn(network.links).size]).toEqual([100, 586, 586]);
  expect(Math.max(...degrees)).toBeGreaterThan(3 * 5.86);
  expect(bridgesOf(network)).toEqual([]);
  expect(scaleFree(100, 586, 1, seed)).toEqual(network);
  expect(scaleFree(100, 586, 1, seed + 1)).not.toEqual(network);
});

test("every size from a tree to a full mesh is met exactly, and any other refused", () => {
  for (let links = 14; links <= 56; links += 2) expect(pairsIn(scaleFree(8, links, 1, 1).links).size).toBe(links);
  for (const links of [12, 15, 58]) expect(() => scaleFree(8, links, 1, 1)).toThrow("from 14 to 56");
});

test("a torus joins each switch to four others, round both of its edges", () => {
  const { switches, links } = torus(3, 5, 1);
  const neighboursOf = (name) => links.flatMap(({ from, to }) => (from === name ? to : [])).sort();
  expect(switches.map(({ name }) => new Set(neighboursOf(name)).size)).toEqual(Array(15).fill(4));
  expect(links).toHaveLength(60);
  expect(neighboursOf("S1")).toEqual(["S11", "S2", "S5", "S6"]);
  expect(neighboursOf("S15")).toEqual(["S10", "S11", "S14", "S5"]);
  expect(() => torus(2, 5, 1)).toThrow("at least 3 rows");
});

test("equal flows join different pairs, all equally likely, and only pairs with a path", () => {
  const network = networkOf("a-b, b>c", ["alone"]);
  expect(pairsIn(equalFlows(network, 4, 5, 1))).toEqual(new Set(["a b", "a c", "b a", "b c"]));
  expect(() => equalFlows(network, 5, 5, 1)).toThrow("only 4 pairs");
  const draws = Array.from({ length: 800 }, (_, seed) => [...pairsIn(equalFlows(network, 1, 5, seed))][0]);
  for (const pair of new Set(draws))
    expect(Math.abs(draws.filter((each) => each === pair).length - 200)).toBeLessThan(40);
});

test("a gravity matrix is a product of masses, and scales to the peak asked for", () => {
  const network = b4(1000);
  const demands = scaledToPeak(network, gravityFlows(network, undefined, 7), 0.8);
  const rate = (from, to) => demands.find(({ ingress, egress }) => ingress === from && egress === to).rateMbps;
  expect(demands).toHaveLength(132);
  expect(rate("S1", "S3") / rate("S1", "S4") / (rate("S2", "S3") / rate("S2", "S4"))).toBeCloseTo(1, 4);
  expect(planBaseline(network, demands).baseline.maxUtilization).toBeCloseTo(0.8, 2);
});
