import fc from "fast-check";
import { expect, test } from "vitest";
import { outline, readTexts } from "../../../../test/support/reading.ts";

const LINKS = "from,to,capacity\nBern,Zürich,10 Gbps\nZürich,Chur,2.5 Gbps\n";
const EXPECTED = {
  switches: ["Bern", "Zürich", "Chur"],
  links: [
    "Bern>Zürich 10000 Bern--Zürich",
    "Zürich>Bern 10000 Bern--Zürich",
    "Zürich>Chur 2500 Zürich--Chur",
    "Chur>Zürich 2500 Zürich--Chur",
  ],
  demands: [],
};

test.each([
  "sep=;\r\nA end;Z end;Bandwidth\r\nBern;Zürich;10G\r\nZürich;Chur;2,5 Gbit/s",
  'Our links: 2026,,\n,,\n" SOURCE " , Target ,SPEED\n\n Bern , "Zürich" ,"10,000 Mbps"\nZÜRICH,Chur,2.5e9 bps\n,,',
  "\tsrc\tdst\tCapacity (Gbps)\tnotes\n0\tBern\tZürich\t10\tnew\n1\tZu\u0308rich\u00a0\tChur\t2,5",
  "Links, in Gbit/s\nnode1|node2|cap\nBern|Zürich|10\nZürich|Chur|2.5\nTotal||12.5",
  "capacity_mbps;to;from\n10.000,0;Zürich;Bern\n# checked\n2 500;Chur;Zürich",
  "From Node,To Node,capacityKbps\nBern,Zürich,10'000'000\nZürich,Chur,2500000",
])("%j reads as the clean file does", async (text) => expect(outline(await readTexts(text))).toEqual(EXPECTED));

test("further columns give delays, names and directions", async () => {
  const { network } = await readTexts(
    "from,to,capacity,reverse capacity,latency (us),circuit,directed\na,b,5,3,1500,main,no\na,b,7,,,,yes\nb,a,8,,,,yes\nb,c,1,,2 ms,,x",
  );
  expect(
    network.links.map(({ from, capacityMbps, delayMs, circuit }) => [from, capacityMbps, delayMs, circuit]),
  ).toEqual([
    ["a", 5, 1.5, "main"],
    ["b", 3, 1.5, "main"],
    ["a", 7, undefined, "a--b#2"],
    ["b", 8, undefined, "a--b#2"],
    ["b", 1, 2, "b--c"],
  ]);
});

test("a name that is used once and is nearly another is pointed out, unless it is numbered", async () => {
  const { notes } = await readTexts(`${LINKS}Chur,Zurich,1G\nChur,site-1,1G\nBern,site-1,1G\nBern,site-2,1G`);
  expect(notes).toEqual([expect.stringMatching(/^"Zurich" is on line 4 alone.*did you mean "Zürich"/)]);
});

test.each([
  "from,to,rate\nBern,Chur,1 Gbps\nchur,bern,20\nBern,Chur,500\nBern,Bern,1",
  "Origin;Destination;Traffic [Gbit/s]\nBern;Chur;1,5\nChur;Bern;0,02",
  ",Bern,,Chur,Remarks\nＢｅｒｎ,0,,1500,up by 5.5%\nChur,20",
  ",Bern,Zürich,Chur\nBern,0,0,1500\nZürich,,-,\nChur,20",
  "Peak hour\n\n;from \\ to (Gbps);chur;BERN;Total\n;Bern;1,5;x;1,5\n;Chur;;0,02;0,02\n;Total;1,5;0,02",
])("the demands %j are understood", async (text) => {
  expect(outline(await readTexts(LINKS, text)).demands).toEqual(["Bern>Chur 1500", "Chur>Bern 20"]);
});

test("a matrix between switches called A and B is no list, and a second one takes an index", async () => {
  const matrices = "Monday\n,A,B\nA,,1\nB,2,\n\nTuesday\n,A,B\nA,,3\n";
  const read = async (matrix) => outline(await readTexts("a,b,capacity\nA,B,9", matrices, { matrix })).demands;
  expect([await read(0), await read(1)]).toEqual([["A>B 1", "B>A 2"], ["A>B 3"]]);
});

test.each([
  ["from;to;capacity\na;b;1,500 Gbps", 'net:2: "1,500 Gbps" is ambiguous'],
  ["from;to;capacity\na;b;2,5G\nb;c;10,000 Mbps", 'net:3: "10,000 Mbps" is ambiguous'],
  ["from\tto\tcapacity\na\tb\t1,234", 'net:2: "1,234" is ambiguous'],
  ["from,to,capacity\na,b,10,000 Mbps", "net:2: 4 cells under 3 headings; a value with a comma needs quotes"],
  ["from,to,capacity\na,b,10 GB/s", 'net:2: capacity must be a rate in bits such as 10 Gbps, not "10 GB/s"'],
  ["from,to,capacity (GB/s)\na,b,10", "net:1: the unit in"],
  ["from,to,capacity\na,b,1\n\nb,c,", "net:4: this link has no capacity (1 of 2 lack one)"],
  ["from,to,capacity\na,,1", 'net:2: this row has nothing under "to"'],
  ["from,to,capcity\na,b,1", 'net:1: unknown column "capcity" (did you mean "capacity"?)'],
  ["form,to,capacity\na,b,1", '"form" is not known (did you mean "from"?)'],
  ["from,source,to,capacity\na,a,b,1", 'both "from" and "source"'],
  ["a1,b1,10\nb1,c1,10", 'net:1: a table needs a header with "from" and "to"'],
  ['from,to,capacity\na,b,1\n"b,c,1\nc,d,1', "net:3: not valid CSV: a quote is not closed"],
  ["from,to,rate\na,b,1", "goes after --demands"],
  ["PK\x03\x04\x14\x00", "save the sheet as CSV"],
])("the links %j are refused", (text, message) => expect(readTexts(text)).rejects.toThrow(message));

test.each([
  ["from,to,rate\nBern,Zurich,1", 'demands:2: unknown switch "Zurich" (did you mean "Zürich"?)'],
  [",Bern,Chur,Zurich\nBern,0,1,1", 'demands:1: unknown switch "Zurich"'],
  [",Bern,Chur\nBern,0,1\nBern,0,1", 'demands:3: the matrix has "Bern" twice'],
  [",Bern,Chur\nBern,0,1\n,1,0", "demands:3: a row of the matrix names no switch"],
  ["from,to,rate\nBern,Chur,-1", "demands:2: a demand must be from 0"],
  [LINKS, "the file has no demands"],
])("the demands %j are refused", (text, message) => expect(readTexts(LINKS, text)).rejects.toThrow(message));

test("numbers in any language's style are read right or refused as ambiguous, and never misread", async () => {
  const styles = [
    ["en", ","],
    ["en", "\t"],
    ["de", ";"],
    ["fr", ";"],
    ["de-CH", ";"],
    ["es", ";"],
  ];
  const values = fc.array(
    fc.tuple(fc.integer({ min: 1, max: 9_999_999 }), fc.nat(3)).map(([digits, places]) => digits / 10 ** places),
    { minLength: 1, maxLength: 5 },
  );
  let read = 0;
  const property = fc.asyncProperty(
    values,
    fc.constantFrom(...styles),
    fc.boolean(),
    async (rates, [language, delimiter], useGrouping) => {
      const rows = rates.map((rate) => ["a", "b", `"${rate.toLocaleString(language, { useGrouping })}"`]);
      const text = [["from", "to", "capacity"], ...rows].map((row) => row.join(delimiter)).join("\n");
      const outcome = await readTexts(text).catch((error) => error);
      if (outcome instanceof Error) return void expect(outcome.message).toMatch(/net:\d+: .* is ambiguous/);
      expect(outcome.network.links.filter(({ from }) => from === "a").map(({ capacityMbps }) => capacityMbps)).toEqual(
        rates,
      );
      read++;
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 300 });
  expect(read).toBeGreaterThan(295);
});
