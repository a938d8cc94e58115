import { expect, test } from "vitest";
import { circuitsIn, outline, readTexts } from "../../../test/support/reading.ts";
import { parseRateMbps } from "./quantities.ts";

const AB = "from,to,capacity\na,b,10G";
const json = (graph, link) =>
  JSON.stringify({ graph, nodes: ["a", "b"], links: [{ source: "a", target: "b", ...link }] });

test.each([
  ...Object.entries({ "100GE": 1e5, "10 GigE": 1e4, "2.5GbE": 2500, "10GBASE-LR": 1e4, "100G-LR4": 1e5, GE: 1000 }),
  ...Object.entries({ "2 x 10G": 2e4, "4×100GE": 4e5, "10G*3": 3e4, "2xSTM-1": 311.04, "10Gb": 1e4, "1 gigabit": 1e3 }),
  ...Object.entries({ "OC-192c": 9953.28, "OC192/STM64": 9953.28, stm4: 622.08, E1: 2.048, "DS-3": 44.736, OTU4: 1e5 }),
  ...["2x10", "0x10G", "10GB", "OC-3/STM-64", "1-20Gbps", "10 b", "constructor"].map((text) => [text, undefined]),
])("%s is %s Mbit/s", (text, mbps) => expect(parseRateMbps(text)).toBe(mbps));

test.each([
  "from,to,capacity,unit,delay,unit\na,b,10,G,2000,us",
  "from,to,delay,delay unit,capacity,capacity unit\na,b,0.002,s,10,Gbit/s",
  "from;to;capacity;delay\n[-];[-];[Gbps];[us]\na;b;10;2000",
  "from,to,capacitygbps,latency_ns\na,b,10,2e6",
  "from,to,Link Bandwidth (Gb/s),business,unit,delay\na,b,10,x,Sales,2",
  "# in gigabits per second\nfrom,to,capacity,delay\na,b,10,2",
  json({}, { capacityGbps: 10, delay_us: 2000 }),
  json({ units: { capacity: "kbps", latency: "s" } }, { capacity: 1e7, latency: 0.002 }),
  json({ unit: "Mbps" }, { capacity: { value: 10, unit: "Gbps" }, delay: 2 }),
  json({}, { data: { bw_bps: 1e10, delay: 2 } }),
  'graph { bandwidth_unit="Gbps"; graph [delay_unit=us]; a -- b [bandwidth=10, delay=2000] }',
  'graph [ node [ id "a" ] node [ id "b" ] edge [ source "a" target "b" LinkSpeed "10" LinkSpeedUnits "G" delay 2 ] ]',
  `<graphml><key id="u" for="graph" attr.name="units"/><key id="speed"/><key id="delay"/><graph><data key="u">Gbps</data>
   <node id="a"/><node id="b"/><edge source="a" target="b"><data key="speed">10</data><data key="delay">2</data></edge></graph></graphml>`,
])("%j is 10 Gbit/s and 2 ms, whatever the user gives for numbers with no unit", async (text) => {
  for (const capacityUnit of [undefined, "Tbps"]) {
    const { network, notes } = await readTexts(text, undefined, { capacityUnit });
    expect(network.links[0]).toMatchObject({ capacityMbps: 10_000, delayMs: 2 });
    expect(notes.join().includes("--capacity-unit is not used")).toBe(capacityUnit !== undefined);
  }
});

test.each([
  "from,to,capacity\na,b,1e10",
  "links: [{ a: a, b: b, capacity: 1e10 }]",
  json({}, { capacity: 1e10 }),
  "NODES (\n a\n b\n)\nLINKS (\n L ( a b ) 1e10 0\n)",
  "NODES 2\nlabel x y\na 0 0\nb 0 0\nEDGES 1\nlabel src dest weight bw delay\ne 0 1 1 1e10 NaN",
])("%j is implausible until its unit is given", async (text) => {
  expect((await readTexts(text)).notes.join()).toMatch(
    /largest capacity is 10 [TP]bit\/s, .*implausible.*--capacity-unit/,
  );
  const { network, notes } = await readTexts(text, undefined, { capacityUnit: "bit/s" });
  expect([network.links[0].capacityMbps, notes.join().includes("implausible")]).toEqual([10_000, false]);
});

test.each([
  "from,to,rate\na,b,4",
  ",a,b\na,,4",
  "0 4\n0 0",
  "0 4 0 0",
  "demands:\n  - { from: a, to: b, rate: 4 }\n",
  "demands:\n- source: a\n  target: b\n  value: 4",
  "DEMANDS 1\nlabel src dest bw\nd 0 1 4",
  "DEMANDS (\n d ( a b ) 1 4 UNLIMITED\n)",
  '<TrafficMatrixFile><IntraTM><src id="a"><dst id="b">4</dst></src></IntraTM></TrafficMatrixFile>',
  '{"graph": {"demands": {"a": {"b": 4}}}, "nodes": [], "links": []}',
])("the demands %j are implausible until their unit is given", async (text) => {
  expect((await readTexts(AB, text)).notes.join()).toMatch(/implausible.*--demand-unit/);
  const input = await readTexts(AB, text, { demandUnit: "Gbps" });
  expect([outline(input).demands, input.notes.join().includes("implausible")]).toEqual([["a>b 4000"], false]);
});

test.each([
  "from,to,rate,units\na,b,4,Gbps",
  "from,to,rate\n,,Gbit/s\na,b,4",
  "Gb,a,b\na,,4",
  "Traffic [Gbits/sec],a,b\na,,4",
  ",a,b\n,Gbps,Gbps\na,,4",
  ",a,b,unit\na,,4,Gbps",
  "# Gbps\n0 4\n0 0",
  '{"unit": "Gbps", "demands": [{"src": "a", "dst": "b", "demand": 4}]}',
  '[{"src": "a", "dst": "b", "rate_gbps": 4}]',
])("the demands %j state their unit", async (text) => {
  expect(outline(await readTexts(AB, text)).demands).toEqual(["a>b 4000"]);
});

test("a unit may be a multiple, and a value's own unit stays", async () => {
  const input = await readTexts("from,to,capacity\na,b,3\nb,c,10G", undefined, { capacityUnit: "100G" });
  expect(circuitsIn(input)).toEqual(["a=b 300000", "b=c 10000"]);
});

test.each([
  ["from,to,rate,unit\na,b,4,MB/s", {}, "demands:2: the unit in rate"],
  ["Mbytes,a,b\na,,4", {}, "demands:1: the unit in the matrix"],
  ["from,to,rate\n,,GB/s\na,b,4", {}, "give --demand-unit"],
  ["from,to,rate\na,b,4", { demandUnit: "MB/s" }, "--demand-unit must be bits a second"],
])("bytes in %j %j are refused", (text, options, message) =>
  expect(readTexts(AB, text, options)).rejects.toThrow(message),
);

test.each([
  "from,to,capacity\na,b,NaN",
  "links: [{ a: a, b: b, capacity: .nan, delay: NaN }]",
  "graph { a -- b [capacity=nan] }",
  "NODES (\n a\n b\n)\nLINKS (\n L ( a b ) NaN 0\n)",
])("%j has no capacity", (text) => expect(readTexts(text)).rejects.toThrow("this link has no capacity"));
