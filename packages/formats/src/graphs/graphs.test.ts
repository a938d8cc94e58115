import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { outline, readTexts } from "../../../../test/support/reading.ts";
import { parseGml } from "./gml.ts";

// One network in each format: a repeated label, parallel links, a self-loop, and a link with no capacity.
const SAMPLES = {
  graphml: `<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d7" for="node" attr.name="label"/><key id="d1" for="edge" attr.name="LinkSpeedRaw"/>
  <key id="d2" for="node" attr.name="Latitude"/><key id="d3" for="node" attr.name="Longitude"/>
  <graph edgedefault="undirected">
    <node id="007"><data key="d7"> K&#246;ln &amp; Bonn</data><data key="d2">51</data><data key="d3">7</data></node>
    <node id="1"><data key="d7">Hub</data><data key="d2">50</data><data key="d3">8</data></node>
    <node id="2"><data key="d7"><![CDATA[Hub]]></data></node>
    <edge source="007" target="1"><data key="d1">2500000000.0</data></edge>
    <edge source="1" target="007"><data key="d1">1e9</data></edge>
    <edge source="2" target="2"/>
    <edge source="1" target="2"/>
  </graph>
</graphml>`,
  gml: `# a comment
Creator "someone"
graph [
  node [ id 007 label " K&ouml;ln &amp; Bonn" Latitude 51 Longitude 7 graphics [ fill "#fff" ] ]
  node [ id 1 label "Hub" Latitude 50 Longitude 8 ]
  node [ id 2 label "Hub" ]
  edge [ source 007 target 1 LinkSpeedRaw 2500000000.0 ]
  edge [ source 1 target 007 capacity "1 Gbit/s" ]
  edge [ source 2 target 2 ]
  edge [ source 1 target 2 LinkLabel "OC-3" ]
]`,
  "node-link": `{"directed": false, "multigraph": true, "graph": {},
  "nodes": [{"id": "007", "name": "Köln & Bonn", "lat": 51, "lon": 7}, {"id": 1, "label": "Hub", "pos": [8, 50]},
            {"id": 2, "name": "Hub", "lat": NaN}],
  "edges": [{"source": "007", "target": 1, "capacity": 2500}, {"source": 1, "target": "007", "capacity": "1G"},
            {"source": 2, "target": 2},
            {"source": 1, "target": 2, "capacity": null}]}`,
};

describe.each(Object.entries(SAMPLES))("%s", (format, text) => {
  test("keeps parallel links and repeated labels apart, and says what it dropped and assumed", async () => {
    const input = await readTexts(text, undefined, { defaultCapacityMbps: 9 });
    expect(input.format).toBe(format);
    expect(outline(input).switches).toEqual(["Köln & Bonn", "Hub", "Hub@2"]);
    expect(outline(input).links.filter((_, at) => at % 2 === 0)).toEqual([
      "Köln & Bonn>Hub 2500 Köln & Bonn--Hub",
      "Hub>Köln & Bonn 1000 Hub--Köln & Bonn#2",
      "Hub>Hub@2 9 Hub--Hub@2",
    ]);
    expect(input.network.switches.map(({ location }) => location)).toEqual([
      { x: 7, y: 51, geographic: true },
      { x: 8, y: 50, geographic: true },
      undefined,
    ]);
    expect(input.notes.join("\n")).toMatch(/bit\/s.*itself, dropped: 1\n.*renamed.*: 1\n.*given 9 Mbit\/s: 1$/s);
  });

  test("invents no capacity", async () => {
    const line = text.split("\n").findLastIndex((each) => each.includes("source")) + 1;
    await expect(readTexts(text)).rejects.toThrow(new RegExp(`net:${line}: .*1 of 3 lack one.*--capacity`));
  });

  test("names the line of a link to no node", async () => {
    await expect(readTexts(text.replace(/(target\W+)007/, "$1008"))).rejects.toThrow(
      /net:\d+: no node has the id "008" .*"007"/,
    );
  });
});

test("directed links pair up in order, and one with no reverse stays one-way", async () => {
  const arcs = [
    [0, 1, 5],
    [0, 1, 6],
    [1, 0, 7],
  ].map(([source, target, capacity]) => ({ source, target, capacity }));
  const input = await readTexts(JSON.stringify({ directed: true, nodes: [{}, {}], links: arcs }));
  expect(outline(input).links).toEqual(["0>1 5 0--1", "1>0 7 0--1", "0>1 6 0--1#2"]);
});

test("node-link JSON keeps long and composite ids, a drawing's coordinates, and TopoHub's demands", async () => {
  const input = await readTexts(`{"graph": {"demands": {"9007199254740993": {"9007199254740992": 3}}},
    "nodes": [{"id": 9007199254740993, "pos": [0, 1]}, {"id": 9007199254740992, "name": "b", "pos": [2, 2]}, {"id": [0, 1]}],
    "links": [{"source": [0, 1], "target": 9007199254740992, "capacity": 1}]}`);
  expect(outline(input)).toMatchObject({
    switches: ["9007199254740993", "b", "0,1"],
    demands: ["9007199254740993>b 3"],
  });
  expect(input.network.switches[1].location).toEqual({ x: 2, y: 2, geographic: false });
});

test("GraphML follows the default of a key, and an edge's own direction", async () => {
  const input = await readTexts(`<graphml><key id="c" for="edge" attr.name="capacity"><default>4</default></key>
    <graph edgedefault="directed"><node id="a"/><node id="b"/><edge source="a" target="b" directed="false"/></graph></graphml>`);
  expect(outline(input).links).toEqual(["a>b 4 a--b", "b>a 4 a--b"]);
});

test.each([
  ['graph [\n node [ id 1 label "a ]\n]', "2: not valid GML: a quote is not closed"],
  ["graph [\n node [ id 1 ]\n node [ id 2", '3: not valid GML: this "[" is not closed'],
  ["graph [\n node [ id ]\n]", '2: not valid GML: "id" has no value'],
  ["graph [ node [ id 1 ]\n node [ id 1 ] ]", '2: two nodes have the id "1"'],
  ["graph [ node [ id 1 ]\n edge [ source 1 ] ]", "2: this edge has no target"],
  [
    "graph [ node [ id 1 ] node [ id 2 ]\n edge [ source 1 target 2 capcity 5 ] ]",
    '"capcity" (did you mean "capacity"?)',
  ],
  ['<graphml><graph>\n<node id="a">\n</graph></graphml>', "3: not valid XML"],
  ["<svg/>", "1: this XML is neither GraphML nor SNDlib"],
  [
    '{"nodes": [],\n"linsk": []}',
    '2: there are "nodes" but neither "links" nor "edges", but "linsk" (did you mean "links"?)',
  ],
  ['{"nodes": [\n{"id": 1} {"id": 2}]}', "2: not valid JSON: comma expected"],
])("%j is refused", (text, message) => expect(readTexts(text)).rejects.toThrow(message));

test("any tree written as GML, in any spacing, parses to itself with the right lines", () => {
  const { entries } = fc.letrec((tie) => ({
    entries: fc.array(
      fc.record({
        key: fc.stringMatching(/^[A-Za-z_]\w{0,6}$/),
        gap: fc.constantFrom(" ", "\n", "\t\n\n ", " # [ note\n"),
        value: fc.oneof(
          { maxDepth: 4 },
          fc.string({ unit: "grapheme-ascii" }),
          fc.constant("two\nlines é"),
          tie("entries"),
        ),
      }),
      { maxLength: 4 },
    ),
  }));
  const property = fc.property(entries, (tree) => {
    let text = "";
    const write = (list) =>
      list.map(({ key, gap, value }) => {
        text += gap;
        const line = text.split("\n").length;
        text +=
          key + gap + (Array.isArray(value) ? "[" : `"${value.replaceAll("&", "&amp;").replaceAll('"', "&quot;")}"`);
        const inner = Array.isArray(value) ? write(value) : value;
        if (Array.isArray(value)) text += "]";
        return { key, line, value: inner };
      });
    const expected = write(tree);
    expect(parseGml({ file: "net", text })).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
