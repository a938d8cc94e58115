import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { circuitsIn, readTexts } from "../../../test/support/reading.ts";

const each = (rows, write, joint = "\n") => rows.map((row) => write(...row)).join(joint);
const nodes = (write, joint = " ") => [..."abcd"].map(write).join(joint);
/** Rows of [from, to, capacity], in each format that can leave open what a row is. */
const WRITERS = {
  CSV: (rows) => `from,to,capacity\n${each(rows, (...cells) => cells.join())}`,
  records: (rows) => JSON.stringify(rows.map(([src, dst, capacity]) => ({ src, dst, capacity }))),
  "node-link": (rows) =>
    JSON.stringify({ nodes: [..."abcd"], links: rows.map(([source, target, bw]) => ({ source, target, bw })) }),
  DOT: (rows) => `graph { ${each(rows, (a, b, bw) => `${a} -- ${b} [bw=${bw}]`)} }`,
  GML: (rows) =>
    `graph [ ${nodes((id) => `node [ id "${id}" ]`)} ${each(rows, (a, b, bw) => `edge [ source "${a}" target "${b}" bw ${bw} ]`)} ]`,
  GraphML: (rows) =>
    `<graphml><key id="bw"/><graph>${nodes((id) => `<node id="${id}"/>`)}
     ${each(rows, (a, b, bw) => `<edge source="${a}" target="${b}"><data key="bw">${bw}</data></edge>`)}</graph></graphml>`,
  SNDlib: (rows) =>
    `NODES (\n${nodes(String, "\n")}\n)\nLINKS (\n${each(rows, (a, b, bw) => `L ( ${a} ${b} ) ${bw} 0`)}\n)`,
};
const rowsOf = (text) => text.split(" ").map(([a, b, bw]) => [a, b, Number(bw)]);

describe.each(Object.entries(WRITERS))("%s", (_format, write) => {
  const read = (rows, eachRow = undefined) => readTexts(write(rowsOf(rows)), undefined, { eachRow });

  test("rows that all have a mirror are directions, and parallel ones pair by capacity", async () => {
    expect(circuitsIn(await read("ab1 ab2 bc3 ba2 ba1 cb4"))).toEqual(["a=b 1", "a=b 2", "b=c 3/4"]);
    expect(circuitsIn(await read("ab1 ba1", "circuit"))).toEqual(["a=b 1", "b=a 1"]);
  });

  test("most with a mirror are refused, and few are parallel circuits with a note", async () => {
    await expect(read("ab1 ba1 bc1")).rejects.toThrow("--each-row");
    expect(circuitsIn(await read("ab1 ba1 bc1", "direction"))).toEqual(["a=b 1", "b>c 1"]);
    const few = await read("ab1 ba1 bc1 cd1 da1");
    expect([circuitsIn(few).length, few.notes.join()]).toEqual([5, expect.stringMatching(/2 of 5 .*parallel/)]);
  });
});

test("any circuits, listed once for each direction in any order, come back", async () => {
  const circuit = fc.tuple(
    fc.shuffledSubarray([..."abcd"], { minLength: 2, maxLength: 2 }),
    fc.integer({ min: 1, max: 3 }),
  );
  const sorted = (circuits) => circuits.map((text) => [...text].sort().join("")).sort();
  const property = fc.asyncProperty(fc.array(circuit, { minLength: 1 }), fc.gen(), async (circuits, gen) => {
    const rows = circuits.flatMap(([[a, b], bw]) => [
      [a, b, bw],
      [b, a, bw],
    ]);
    const input = await readTexts(WRITERS.CSV(gen(fc.shuffledSubarray, rows, { minLength: rows.length })));
    expect(sorted(circuitsIn(input))).toEqual(sorted(circuits.map(([[a, b], bw]) => `${a}=${b} ${bw}`)));
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

const yed = (edge) =>
  `<graphml xmlns:y="y"><key id="g"/><graph edgedefault="directed"><node id="a"/><node id="b"/><edge source="a" target="b">
   <data key="g"><y:Edge>${edge}<y:EdgeLabel>5 Mbps</y:EdgeLabel></y:Edge></data></edge></graph></graphml>`;
const yedGml = (graphics) =>
  `Creator "yFiles"\ngraph [ directed 1 node [ id 0 label "a" gid 2 ] node [ id 1 label "b" ] node [ id 2 isGroup 1 ]
   edge [ source 0 target 1 label "5 Mbps" graphics [ ${graphics} ] ] ]`;

test.each([
  ["Source,Target,Type,capacity\na,b,Undirected,5\nb,a,Undirected,5", ["a=b 5", "b=a 5"]],
  ["Source,Target,Type,capacity\na,b,Wave,5", ["a=b 5"]],
  ["from,to,capacity,Direction\na,b,5,both\nb,c,5,Z-A\nc,d,5,one-way", ["a=b 5", "c>b 5", "c>d 5"]],
  ["from,to,capacity,bidirectional\na,b,5,TRUE\nb,c,5,no", ["a=b 5", "b>c 5"]],
  ["from,to,capacity,circuit\na,b,1,x\na,b,2,y\nb,a,3,y\nb,a,4,x", ["a=b 1/4", "a=b 2/3"]],
  ["from,to,capacity,name\na,b,5,ab\nb,a,5,ba", ["a=b 5"]],
  ["from,src intf,to,dst intf,capacity\na,e1,b,e1,5\nb,e2,a,e2,5", ["a=b 5", "b=a 5"]],
  ["from,src intf,to,dst intf,capacity\na,e1,b,e2,5\nb,e2,a,e1,5", ["a=b 5"]],
  [
    "digraph { edge [bw=5]; a -> b [dir=none]; b -> c [dir=back]; c -> d [arrowhead=none] }",
    ["a=b 5", "c>b 5", "c=d 5"],
  ],
  ["graph { a -- b [bw=5, dir=forward] }", ["a>b 5"]],
  ['{"nodes": ["a", "b"], "links": [{"from": "a", "to": "b", "bw": 5, "directed": true}]}', ["a>b 5"]],
  [yed('<y:Arrows source="none" target="standard"/>'), ["a>b 5"]],
  [yed('<y:Arrows source="delta" target="none"/>'), ["b>a 5"]],
  [yed('<y:Arrows source="standard" target="standard"/>'), ["a=b 5"]],
  [yedGml(""), ["a=b 5"]],
  [yedGml('targetArrow "standard"'), ["a>b 5"]],
])("%j has the circuits %j", async (text, circuits) => {
  const input = await readTexts(text);
  expect(circuitsIn(input)).toEqual(circuits);
  expect(input.network.switches.length).toBe(new Set(circuits.join().match(/[a-d]/g)).size);
});

test.each([
  ["from,to,capacity,direction\na,b,5,east", 'net:2: direction must be both, forward or reverse, not "east"'],
  ["from,to,capacity,circuit id\na,b,5,C1\nb,a,5,C2", "under the names of two circuits; give --each-row"],
  [yedGml("").replace("target 1", "target 2"), "net:3: this edge ends at a group"],
])("%j is refused", (text, message) => expect(readTexts(text)).rejects.toThrow(message));

test("arrows that were drawn for circuits get a note with the flag, which mends them", async () => {
  const text = "digraph { edge [bw=5]; a -> b -> c }";
  expect((await readTexts(text)).notes.join()).toMatch(/one-way links: 2 of 2 circuits.*--each-row circuit/);
  expect(circuitsIn(await readTexts(text, undefined, { eachRow: "circuit" }))).toEqual(["a=b 5", "b=c 5"]);
});

test("a native link stays a circuit, with a note if all are listed both ways", async () => {
  const text = "links: [{ a: a, b: b, capacity: 5 }, { a: b, b: a, capacity: 5 }]";
  const input = await readTexts(text);
  expect([circuitsIn(input), input.notes]).toEqual([["a=b 5", "b=a 5"], [expect.stringContaining("--each-row")]]);
  expect(circuitsIn(await readTexts(text, undefined, { eachRow: "direction" }))).toEqual(["a=b 5"]);
});
