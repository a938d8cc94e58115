import { readFileSync } from "node:fs";
import { checkNetwork } from "@sentinel/model";
import { expect, test } from "vitest";
import { inRepository } from "../../../test/support/planning.ts";
import { readTexts } from "../../../test/support/reading.ts";
import { nativeText } from "./native/write.ts";

const STORED = readFileSync(inRepository("test/stored/network-v1-risks.yaml"), "utf8");

async function risksIn(text) {
  const { network } = await readTexts(text, undefined, { defaultCapacityMbps: 1 });
  checkNetwork("network", network);
  return network.protection?.risks.map(({ name, circuits, switches }) => `${name}: ${[...switches, ...circuits]}`);
}

test.each(["yaml", "json"])("stored risks open whole, and are kept when written as %s", async (style) => {
  const { network } = await readTexts(STORED);
  expect(network.protection).toEqual({
    switches: true,
    risks: [
      { name: "fjord duct", circuits: ["Oslo--Rome#2", "Oslo--Bern"], switches: [], unavailability: 0.002 },
      { name: "Alps", circuits: ["gotthard"], switches: ["Bern"] },
    ],
  });
  expect((await readTexts(nativeText(network, [], style))).network).toEqual(network);
});

test.each([
  ["Oslo--Bern]", "Bern--Olso]", '11: unknown circuit "Bern--Olso" (did you mean "Bern--Oslo"?)'],
  ["Oslo--Bern]", "Oslo]", '11: unknown circuit "Oslo"; it belongs under "switches"'],
  ["[Bern]", "[Berne]", '12: unknown switch "Berne" (did you mean "Bern"?)'],
  ["Alps", "Bern", '12: "Bern" is already the name of a switch'],
  ["Alps", "gotthard", '12: "gotthard" is already the name of a circuit'],
  ["Alps", "fjord duct", '12: risk "fjord duct" is already used on line 11'],
  [", circuits: [Rome--Bern], switches: [Bern]", "", '12: a risk needs "circuits" or "switches"'],
  ["0.002", "2", '11: "unavailability" must be a share of time'],
  ["[switches]", "[ducts]", '4: an entry of "protect" must be "switches"'],
])("%j as %j is refused at its line", async (before, after, message) => {
  await expect(readTexts(STORED.replace(before, after))).rejects.toThrow(`net:${message}`);
});

test.each([
  ["CSV", 'from,to,SRLG IDs\na,b,"x, y"\nb,c,Y\nc,a,n/a'],
  ["CSV with two columns", "from,to,Fibre duct 1,conduit\na,b,x,y\nb,c,-,y\nc,a,,none"],
  ["CSV from Python", `from,to,risk\na,b,"['x', 'y']"\nb,c,['y']\nc,a,[]`],
  ["CSV with lines in a cell", 'from,to,srlg\na,b,"x\ny"\nb,c,"y\n"'],
  ["DOT", 'graph { a -- b [srlg="x;y"]; b -- c [duct=y]; c -- a }'],
  [
    "GML",
    `graph [ node [ id "a" ] node [ id "b" ] node [ id "c" ] edge [ source "a" target "b" srlg "x" srlg "y" ]
     edge [ source "b" target "c" srlg "_networkx_list_start" srlg "y" ] ]`,
  ],
  [
    "JSON",
    `{"nodes": ["a", "b", "c"], "links": [{"source": "a", "target": "b", "srlgs": ["x", "y"]},
     {"source": "b", "target": "c", "risks": [{"name": "y", "km": 4}]}, {"source": "c", "target": "a", "srlg": null}]}`,
  ],
  [
    "GraphML",
    `<graphml><key id="k" attr.name="Conduit"/><graph><node id="a"/><node id="b"/><node id="c"/>
     <edge source="a" target="b"><data key="k">x|y</data></edge><edge source="b" target="c"><data key="k">y</data></edge>
     </graph></graphml>`,
  ],
])("%s names the risks of its links", async (_format, text) => {
  expect((await risksIn(text)).sort()).toEqual(["x: a--b", "y: a--b,b--c"]);
});

test("both directions of a circuit add to its risks, and a node puts its switch in one", async () => {
  expect(await risksIn("digraph { c [risk=site]; a -> b [srlg=x]; b -> a [srlg=y] }")).toEqual([
    "site: c",
    "x: a--b",
    "y: a--b",
  ]);
});

test("spaces part numbered names, and not the words of one", async () => {
  expect(await risksIn("from,to,srlg\na,b,101 102\nb,c,fjord duct\nc,d,101.0\nd,a,fibre 7")).toEqual([
    "101: a--b,c--d",
    "102: a--b",
    "fjord duct: b--c",
    "fibre 7: d--a",
  ]);
});

test("a number that a switch or another kind of risk has too is renamed", async () => {
  const text = "from,to,capacity,srlg,duct\n1,2,1G,1,\n2,3,1G,9,\n3,1,1G,,9";
  expect(await risksIn(text)).toEqual(["srlg-1: 1--2", "9: 2--3", "duct-9: 3--1"]);
  expect((await readTexts(text)).notes).toEqual([expect.stringContaining("renamed: 1 to srlg-1, 9 to duct-9")]);
});

test.each(["low,High", "0.02,1", "yes,no"])("ratings such as %s are no risks", async (ratings) => {
  const [first, second] = ratings.split(",");
  const { network, notes } = await readTexts(`from,to,capacity,risk\na,b,1G,${first}\nb,c,1G,${second}`);
  expect(network).not.toHaveProperty("protection");
  expect(notes).toEqual([expect.stringContaining('ratings under "risk"')]);
});

test("a duct is one risk however its name is typed", async () => {
  const table = "from,to,srlg\na,b,Duct\nb,c,duct.\nc,a,ｄｕｃｔ\n";
  expect(await risksIn(table)).toEqual(["Duct: a--b,b--c,c--a"]);
});
