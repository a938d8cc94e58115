import { expect, test } from "vitest";
import { readTexts } from "../../../test/support/reading.ts";
import { nativeText } from "./native/write.ts";

const figuresOf = ({ network }, key = "unavailability") =>
  network.links.filter((_, at) => at % 2 === 0).map((link) => link[key]);

const NATIVE = `switches: [{ name: a, unavailability: 0.01% }, { name: b, mtbf: 999 h, mttr: 60 min }, c]
links:
  - { a: a, b: b, capacity: 10, unavailability: 0.001, cost: 3 }
  - { a: b, b: c, capacity: 10, mtbf: 99 d, mttr: 24 }
risks:
  - { name: duct, circuits: [a--b], mtbf: 3 years, mttr: 1 y }
`;

test("a native file gives costs, and unavailabilities as shares or as times, and convert keeps them", async () => {
  const input = await readTexts(NATIVE);
  const { network } = input;
  expect(network.switches.map(({ unavailability }) => unavailability)).toEqual([0.0001, 0.001, undefined]);
  expect([figuresOf(input), figuresOf(input, "cost")]).toEqual([
    [0.001, 0.01],
    [3, undefined],
  ]);
  expect(network.protection.risks[0].unavailability).toBe(0.25);
  expect((await readTexts(nativeText(network, [], "yaml"))).network).toEqual(network);
});

test.each([
  [", mttr: 24", "", '4: "mtbf" and "mttr" must be given together'],
  ["cost: 3", "mttr: 3", '3: give "unavailability", or'],
  ["99 d", "99 m", '4: "mtbf" must be a time'],
  ["cost: 3", "cost: -3", '3: "cost" must be a number from 0'],
])("with %j changed to %j it is refused", async (from, to, message) => {
  await expect(readTexts(NATIVE.replace(from, to))).rejects.toThrow(message);
});

test.each([
  ["unavailability", "0.001", "1%"],
  ["Unavailability (%)", "0,1", "1"],
  ["Availability", "99.9", "0.99"],
  ["availability %", "99,9", "99"],
  ["MTBF;MTTR", "999;1", "99 d;24 h"],
  ["mtbf_days;MTTR (min)", "999;1440", "49,5;720"],
])("a table gives them under %j", async (heading, first, second) => {
  const input = await readTexts(`from;to;capacity;${heading}\na;b;10;${first}\nb;c;10;${second}\nc;a;10\n`);
  expect(figuresOf(input)).toEqual([0.001, 0.01, undefined]);
});

test("a table's costs are read with a note, and a cell that is no cost is missing", async () => {
  const priced = await readTexts('from,to,capacity,cost\na,b,10,"$1,500"\nb,c,10,2.5\n');
  expect(figuresOf(priced, "cost")).toEqual([1500, 2.5]);
  expect(priced.notes.join()).toContain("is taken as that of one more Gbit/s");

  const rated = await readTexts("from,to,capacity,cost\na,b,10,5\nb,c,10,high\n");
  expect(figuresOf(rated, "cost")).toEqual([5, undefined]);
  expect(rated.notes.join()).toContain('"high"');
});
