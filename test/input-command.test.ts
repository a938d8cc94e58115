import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { COMMAND, json, sentinel } from "./support/command.ts";
import { inRepository } from "./support/planning.ts";
import { scratch } from "./support/scratch.ts";

const [EUROPE, MATRIX] = ["europe.gml", "europe-demands.csv"].map((name) => inRepository(`examples/${name}`));
const refusal = (pattern) => ({ status: 2, stdout: "", stderr: expect.stringMatching(pattern) });

test("convert writes a file that plans to the same bytes as its sources", { tags: ["slow"] }, () => {
  const file = scratch();
  expect(json("convert", EUROPE, "--demands", MATRIX, "--out", file("native.yaml"))).toMatchObject({
    circuits: 33,
    flows: 26,
  });
  json("plan", EUROPE, "--demands", MATRIX, "--out", file("direct.pb"));
  json("plan", file("native.yaml"), "--out", file("converted.pb"));
  expect(readFileSync(file("converted.pb")).equals(readFileSync(file("direct.pb")))).toBe(true);
  expect(sentinel("convert", file("native.yaml")).stdout).toBe(readFileSync(file("native.yaml"), "utf8"));
  expect(sentinel("convert", file("native.yaml"), "--out", file("native.yaml"))).toMatchObject(
    refusal("also an input"),
  );
});

test(
  "a network with no demands points to --gravity, which meets its peak and is shown as an assumption",
  { tags: ["slow"] },
  () => {
    expect(sentinel("plan", EUROPE)).toMatchObject(refusal(/^error: .*no demands.*--gravity PEAK.*\n$/));
    expect(json("inspect", EUROPE).notes).toEqual([expect.stringContaining("--gravity")]);
    const words = [EUROPE, "--gravity", "0.7", "--flows", "100", "--seed", "2"];
    expect(json("inspect", ...words)).toMatchObject({ flows: 100, notes: [expect.stringContaining("seed 2")] });
    expect(json("plan", ...words).baseline.maxUtilization).toBeCloseTo(0.7, 2);
    expect(sentinel("plan", EUROPE, "--flows", "100")).toMatchObject(refusal("--gravity"));
  },
);

test.each([
  ["graphml", '<graphml><graph><node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>'],
  ["node-link", '{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b"}]}'],
  ["yates", "graph { a -- b }"],
])("the bundle reads %s, with a matrix of the index given", (format, text) => {
  const file = scratch();
  const words = ["--capacity", "1G", "--demands", file("matrices", "0 1e6 0 0\n0 2e6 3e6 0"), "--matrix", "1"];
  expect(json("inspect", file("net.txt", text), ...words)).toMatchObject({
    format,
    switches: 2,
    circuits: 1,
    demandMbps: 5,
  });
});

test("the flags that settle a file's reading reach it, and plan says what is one-way and left out", () => {
  const file = scratch();
  const links = file("links.csv", "Von,Nach,Kap,status\nx,y,1e9,up\ny,x,1e9,up\ny,z,1e9,planned");
  const words = [links, "--columns", "from=Von,to=Nach,capacity=Kap", "--in-service", "planned"];
  words.push("--capacity-unit", "bps", "--each-row", "direction");
  const series = ["--demands", file("series.csv", "time,from,to,rate\n1,x,y,0.1\n2,x,y,0.3"), "--matrix", "mean"];
  expect(json("inspect", ...words, ...series, "--demand-unit", "Gbps", "--mirror-demands")).toMatchObject({
    circuits: 2,
    capacityMbps: { max: 1000 },
    demandMbps: 400,
  });
  expect(sentinel("plan", ...words, "--gravity", "0.5").stderr).toMatch(
    /one-way links: 1 of 2 circuits[^]*--gravity left out 2 pairs of switches, as no path joins them/,
  );
});

test("the bundle reads a workbook, and inspect lists its risks", () => {
  const words = ["inspect", inRepository("test/field/plan.xlsx"), "--sheets", "Links,Risks", "--protect", "switches"];
  expect(sentinel(...words).stdout).toMatch(/0 flows[^]*Risks +2 declared, and every switch\n +duct 1: C1, C2\n/);
});

test("what would not fit in memory is refused at the start, with what to change", { tags: ["slow"] }, () => {
  const file = scratch();
  const withLittle = (...words) =>
    spawnSync(COMMAND, words, { encoding: "utf8", env: { ...process.env, NODE_OPTIONS: "--max-old-space-size=200" } });
  const ring = file(
    "ring.csv",
    `from,to,capacity\n${Array.from({ length: 600 }, (_, at) => `s${at},s${(at + 1) % 600},1G\n`).join("")}`,
  );
  // A plain plan keeps its flows off the heap. One with risks does not.
  expect(withLittle("plan", ring, "--gravity", "0.5", "--protect", "switches")).toMatchObject(
    refusal(/359,400 flows.*--flows.*--max-old-space-size=\d+\n$/),
  );
  expect(withLittle("inspect", ring, "--gravity", "0.5", "--flows", "20").status).toBe(0);
  expect(withLittle("inspect", file("big.yaml", `links:\n${"- { a: x, b: y }\n".repeat(200_000)}`))).toMatchObject(
    refusal("big.yaml: reading it needs"),
  );
});
