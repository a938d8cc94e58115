// The files in field/ have the shapes of public files and of bug reports, with invented names and numbers.
import { bridgesOf, planNetwork } from "@sentinel/te";
import { expect, test } from "vitest";
import { readNetwork } from "../packages/formats/src/read-network.ts";
import { inRepository } from "./support/planning.ts";
import { circuitsIn, outline } from "./support/reading.ts";

const read = (network, demands = undefined, options = {}) =>
  readNetwork(inRepository(`test/field/${network}`), {
    demandsFile: demands && inRepository(`test/field/${demands}`),
    ...options,
  });
const totalOf = ({ demands }) => demands.reduce((total, { rateMbps }) => total + rateMbps, 0);
const TEN_G = { defaultCapacityMbps: 10_000 };
const TRIANGLE = ["Alder=Birch 10000", "Birch=Cedar 10000", "Alder=Cedar 10000"];
const LINE = TRIANGLE.slice(0, 2);

test.each(["both-ways.json", "both-ways.tsv"])("%s has two circuits, and both are bridges", async (file) => {
  const { network, demands } = await read(file, "line-demands.csv");
  expect(bridgesOf(network)).toEqual(["Alder--Birch", "Birch--Cedar"]);
  expect(network.links).toHaveLength(4);
  expect((await planNetwork(network, demands)).baseline.maxUtilization).toBeCloseTo(0.6, 6);
});

test("a list with most rows both ways is refused until the user says what a row is", async () => {
  const file = "mostly-both-ways.csv";
  await expect(read(file)).rejects.toThrow(/csv:6: 4 of 5 links .*--each-row direction.*--each-row circuit/);
  expect(circuitsIn(await read(file, undefined, { eachRow: "direction" }))).toEqual([
    "Alder=Birch 1000",
    "Birch=Cedar 1000",
    "Cedar>Dogwood 1000",
  ]);
  expect(circuitsIn(await read(file, undefined, { eachRow: "circuit" }))).toHaveLength(5);
});

test.each([
  ["gephi-edges.csv", ["Alder=Birch 1000", "Birch>Cedar 1000"]],
  ["yed-ring.graphml", TRIANGLE],
  ["dir-both.dot", TRIANGLE],
  ["unit-column.csv", ["Alder=Birch 10000", "Birch=Cedar 622"]],
  ["unit-on-graph.gml", ["Alder=Birch 40000"]],
  ["unit-in-key.graphml", ["Alder=Birch 100000", "Birch=Cedar 400000"]],
  ["circuits-export-kbps.csv", LINE],
  ["circuits-export.csv", LINE],
  ["nan.gml", ["Alder=Birch 1000", "Birch=Cedar 10000"], TEN_G],
  ["spaces.txt", ["Alder=Birch 4000", "Birch=Cedar 4000", "Cedar=Alder 4000"]],
  ["ends-by-name.json", ["Alder=Birch 1000", "Birch=Cedar 1000"]],
  ["cables-export.csv", LINE, TEN_G],
  ["speed-names.csv", ["Alder=Birch 100000", "Birch=Cedar 10000", "Cedar=Dogwood 20000", "Dogwood=Alder 2488.32"]],
  ["units-row.csv", ["Alder=Birch 10000"]],
  ["sections.tsv", ["Alder=Birch 400", "Birch=Cedar 400"]],
  ["lab.clab.yml", ["alder=birch 10000"], TEN_G],
  ["yed-group.graphml", [...LINE, "Cedar=Alder 10000"], TEN_G],
  ["dual-homed.dot", ["s1=s2 4000"]],
])("%s has the circuits %j, and no other switch", async (file, circuits, options = {}) => {
  const input = await read(file, undefined, options);
  expect(circuitsIn(input)).toEqual(circuits);
  expect(new Set(outline(input).switches)).toEqual(new Set(input.network.links.flatMap(({ from, to }) => [from, to])));
});

test.each([
  ["numbered.json", "numbered-matrix.txt", ["0>1 700"]],
  ["numbered.csv", "numbered-matrix.txt", ["0>1 700"]],
  ["ring.csv", "corner-unit.csv", ["Alder>Birch 4000", "Birch>Alder 2000"]],
  ["ring.csv", "nan-matrix.csv", ["Alder>Birch 4", "Birch>Alder 2"]],
  ["ring.csv", "source-target.json", ["Alder>Cedar 500"]],
  ["ring.csv", "tm.xml", ["Alder>Cedar 250"]],
  ["sections.tsv", undefined, ["Alder>Cedar 70"]],
  ["yed-ring.graphml", "one-demand.csv", ["Alder>Cedar 1000"]],
])("%s with %s has the demands %j", async (network, demands, expected) => {
  expect(outline(await read(network, demands)).demands).toEqual(expected);
});

test("yEd's nodes are where they were drawn, and nothing is said to be paired", async () => {
  const { network, notes } = await read("yed-ring.graphml");
  expect(network.switches.map(({ location }) => location)).toEqual([
    { x: 100, y: -100, geographic: false },
    { x: 300, y: -100, geographic: false },
    { x: 200, y: -250, geographic: false },
  ]);
  expect(notes).toEqual([]);
});

test("a time column makes three matrices, which the message lists", async () => {
  const totalWith = async (matrix) => totalOf(await read("ring.csv", "time-series.csv", { matrix }));
  await expect(totalWith(undefined)).rejects.toThrow(
    /3 matrices: 0 \(2026-03-02 08:00\) of 5 Gbit\/s, .* of 7 Gbit\/s, .* of 7 Gbit\/s; .*max, mean, p95, busiest/,
  );
  expect(await Promise.all([0, 1, 2, "max", "p95", "busiest"].map(totalWith))).toEqual([5e3, 7e3, 7e3, 8e3, 8e3, 7e3]);
  expect(await totalWith("mean")).toBeCloseTo(19_000 / 3);
});

test("a graph's unit of delay is used, and a delay of NaN is none", async () => {
  expect((await read("unit-on-graph.gml")).network.links[0].delayMs).toBe(0.8);
  expect((await read("nan.gml", undefined, TEN_G)).network.links.map(({ delayMs }) => delayMs)).toEqual([
    3,
    3,
    undefined,
    undefined,
  ]);
});

test.each(["circuits-export-kbps.csv", "circuits-export.csv"])("%s notes its decommissioned circuit", async (file) => {
  expect((await read(file)).notes).toContainEqual(expect.stringContaining('left out: 1 "Decommissioned"'));
});

test("half a matrix gets a note, and can be completed", async () => {
  const [half, whole] = [
    await read("half-matrix.json"),
    await read("half-matrix.json", undefined, { mirrorDemands: true }),
  ];
  expect([totalOf(half), totalOf(whole)]).toEqual([600, 1200]);
  expect(half.notes.join()).toMatch(/no pair has a demand in both directions.*--mirror-demands/);
  expect(whole.notes.join()).not.toContain("no pair");
});

test.each(["bare-matrix.txt", "bare-matrix.csv"])("%s is in the order of the switches, with a note", async (file) => {
  const input = await read("ring.csv", file);
  expect([input.demands.length, totalOf(input)]).toEqual([12, 5250]);
  expect(outline(input).demands.slice(2, 4)).toEqual(["Alder>Dogwood 300", "Birch>Alder 400"]);
  expect(input.notes.join()).toContain("the matrix names no switches");
});

test.each([
  ["cables-export.csv", ["et-0/0/1 et-0/0/1", "et-0/0/1 et-0/0/1", "et-0/0/2 et-0/0/1", "et-0/0/1 et-0/0/2"]],
  ["lab.clab.yml", ["eth1 eth1", "eth1 eth1"]],
  ["sections.tsv", ["p1 p1", "p1 p1", "p2 p1", "p1 p2"]],
])("%s names its interfaces", async (file, expected) => {
  const { network } = await read(file, undefined, TEN_G);
  expect(network.links.map(({ fromInterface, toInterface }) => `${fromInterface} ${toInterface}`)).toEqual(expected);
});
