import fc from "fast-check";
import { expect, test } from "vitest";
import { scratch } from "../../../test/support/scratch.ts";
import { readNetwork } from "./read-network.ts";

const GRAPH = `NODES 3
label x y
007 0.0 0.0
Rome,+IT 12.5 41.9
007 1 1

EDGES 7
label src dest weight bw delay
e0 0 1 10 10000 1500
e1 0 1 10 20000 1500
e2 1 0 10 5000 1500
e3 1 0 10 20000 1500
e4 1 2 10 1000 20
e5 2 2 10 1000 20
e6 2 2 10 1000 20
`;
const DEMANDS = `DEMANDS 4
label src dest bw
d0 0 2 1500
d1 1 1 7
d2 0 2 500
d3 1 0 0
`;

function read(graph = GRAPH, demands = DEMANDS) {
  const file = scratch();
  return readNetwork(file("net.txt", graph), { demandsFile: file("traffic.txt", demands) });
}

test("pairs arcs into circuits, in Mbit/s and milliseconds", async () => {
  const { network, demands, notes } = await read();
  expect(
    network.links.map(({ from, circuit, capacityMbps, delayMs }) => [from, circuit, capacityMbps, delayMs]),
  ).toEqual([
    ["007", "007--Rome,+IT", 10, 1.5],
    ["Rome,+IT", "007--Rome,+IT", 5, 1.5],
    ["007", "007--Rome,+IT#2", 20, 1.5],
    ["Rome,+IT", "007--Rome,+IT#2", 20, 1.5],
    ["Rome,+IT", "Rome,+IT--007@2", 1, 0.02],
  ]);
  expect(demands.map(({ ingress, egress, rateMbps }) => [ingress, egress, rateMbps])).toEqual([
    ["007", "007@2", 2],
    ["Rome,+IT", "007", 0],
  ]);
  expect(notes.join("\n")).toMatch(
    /links from a switch to itself.*: 1[^]*renamed.*: 1[^]*itself.*: 1[^]*repeated.*: 1/,
  );
});

test("tabs, padding, comments, blank lines and letter case change nothing", async () => {
  const untidy = (text) =>
    `# exported\n\n${text
      .replaceAll(" ", " \t")
      .replaceAll("\n", "  \r\n\r\n")
      .replace(/NODES|DEMANDS/, (word) => word.toLowerCase())}`;
  expect(await read(untidy(GRAPH), untidy(DEMANDS))).toEqual(await read());
});

test.each([
  ["NODES 3", "NODES three", /net\.txt:1: expected "NODES <count>"/],
  ["NODES 3", "NODES 4", /net\.txt:1: NODES announces 4 rows, but 3 follow/],
  ["e6 2 2 10 1000 20\n", "", /net\.txt:7: EDGES announces 7 rows, but 6 follow/],
  ["weight bw", "bw weight", /net\.txt:8: expected the columns "label src dest weight bw delay"/],
  ["e4 1 2 10 1000 20", "e4 1 2 10 1000", /net\.txt:13: expected 6 values/],
  ["e4 1 2", "e4 1 3", /net\.txt:13: dest is 3, but the nodes are numbered 0 to 2/],
  ["5000", "5k", /net\.txt:11: bw is "5k", not a number/],
  ["5000", "0", /net\.txt:11: a capacity must be/],
  ["1000 20\ne5", "1000 -20\ne5", /net\.txt:13: a delay must be/],
  ["d2 0 2 500", "d2 0 2 -500", /traffic\.txt:5: a demand must be/],
  ["d3 1 0", "d3 1.5 0", /traffic\.txt:6: src is 1\.5/],
])("%j as %j is refused at its line", async (before, after, message) => {
  await expect(read(GRAPH.replace(before, after), DEMANDS.replace(before, after))).rejects.toThrow(message);
});

test("the two files the wrong way round are recognised", async () => {
  await expect(read(DEMANDS, GRAPH)).rejects.toThrow(/net\.txt:1: .*goes after --demands/);
  await expect(read(GRAPH, GRAPH)).rejects.toThrow(/traffic\.txt:1: the file has no demands/);
});

test("any slip of the hand gives a network or a message with a line, never a crash", async () => {
  const slip = fc.tuple(fc.nat(GRAPH.length), fc.nat(12), fc.string({ maxLength: 4 }));
  let accepted = 0;
  const property = fc.asyncProperty(slip, async ([at, erased, typed]) => {
    await read(GRAPH.slice(0, at) + typed + GRAPH.slice(at + erased)).then(
      ({ network }) => {
        expect(network.switches).toHaveLength(3);
        accepted++;
      },
      (error) => expect(`${error.name} ${error.message}`).toMatch(/^SentinelError \S+\.txt:\d+: /),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
  expect(accepted).toBeGreaterThan(40);
});
