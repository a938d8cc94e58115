import { expect, test } from "vitest";
import { outline, readTexts } from "../../../test/support/reading.ts";

const LINKS = "from,to,capacity\na,b,10";
const demandsOf = async (text, options = {}, links = LINKS) =>
  outline(await readTexts(links, text, options)).demands.sort();
const totem = (ab, ba) =>
  `<IntraTM><src id="a"><dst id="b">${ab}e3</dst></src><src id="b"><dst id="a">${ba}e3</dst></src></IntraTM>`;

// Each has a to b at 4 then 2, and b to a at 1 then 5.
test.each([
  ["Timestamp,from,to,rate\n10,a,b,2\n10,b,a,5\n9,a,b,4\n9,b,a,1", true],
  ["date,hour,from,to,rate\n2026-01-01,8,a,b,4\n2026-01-01,8,b,a,1\n2026-01-01,9,a,b,2\n2026-01-01,9,b,a,5", true],
  ["from,to,rate,polled\na,b,4,1/2/26 8:00\na,b,2,1/2/26 9:00\nb,a,1,1/2/26 8:00\nb,a,5,1/2/26 9:00", true],
  ["month,from,to,rate\nMay,a,b,4\n,b,a,1\nJune,a,b,2\n,b,a,5", true],
  ["from,to,2026,2027\na,b,4,2\nb,a,1,5", true],
  ["time,from,a,b\n08:00,a,,4\n08:00,b,1,\n09:00,a,,2\n09:00,b,5,", true],
  [JSON.stringify(["0ab4", "0ba1", "1ab2", "1ba5"].map(([t, src, dst, rate]) => ({ t, src, dst, rate }))), true],
  [`<TrafficMatrixFile>${totem(4, 1)}${totem(2, 5)}</TrafficMatrixFile>`, true],
  ["when,from,to,rate\n1700000000,a,b,4\n1700000000,b,a,1\n1700000300,a,b,2\n1700000300,b,a,5", true],
  ["matrix_id,from,to,rate\n1,a,b,4\n1,b,a,1\n2,a,b,2\n2,b,a,5", true],
  ["time,a->b,b_a\n1,4,1\n2,2,5", true],
  ["0 4\n1 0\n\n0 2\n5 0", true],
  ["0,4,1,0\n0,2,5,0", true],
  ["0 4e6 1e6 0\n0 2e6 5e6 0", false],
  [",a,b\na,,4\nb,1,\nIn Gbps\n,a,b\na,,0.002\nb,0.005,", false],
])("%j is a series", async (text, needsChoice) => {
  if (needsChoice) await expect(demandsOf(text)).rejects.toThrow(/has 2 matrices: 0.* of 5 Mbit\/s, 1.* of 7 Mbit\/s/);
  else expect(await demandsOf(text)).toEqual(["a>b 4", "b>a 1"]);
  const chosen = await Promise.all([0, "busiest", "max", "mean"].map((matrix) => demandsOf(text, { matrix })));
  expect(chosen.map(String)).toEqual(["a>b 4,b>a 1", "a>b 2,b>a 5", "a>b 4,b>a 5", "a>b 3,b>a 3"]);
});

test("p95 is by nearest rank; a pair that is not listed has no traffic, and a missing value does not count", async () => {
  const rows = Array.from({ length: 40 }, (_, at) => `${at},a,b,${at + 1}`);
  const text = `t,from,to,rate\n${rows.join("\n")}\n0,b,a,78\n1,b,a,NaN`;
  expect(await demandsOf(text, { matrix: "p95" })).toEqual(["a>b 38", "b>a 0"]);
  expect(await demandsOf(text, { matrix: "mean" })).toEqual(["a>b 20.5", "b>a 2"]);
});

test("one time needs no choice, and a time that is ignored adds up", async () => {
  expect(await demandsOf("time,from,to,rate\n1,a,b,4")).toEqual(["a>b 4"]);
  expect(await demandsOf("time,from,to,rate\n1,a,b,4\n2,a,b,4", { columns: { ignore: "time" } })).toEqual(["a>b 8"]);
});

test("links that come again at another time are not taken for parallel circuits", () =>
  expect(readTexts("date,from,to,capacity\nMay,a,b,1\nJune,a,b,1")).rejects.toThrow(
    'net:3: links come again under another "date"',
  ));

test.each([
  ["from,to,rate,direction\na,b,4,both", {}, ["a>b 4", "b>a 4"]],
  ["from,to,rate,direction\na,b,4,out\na,b,1,in", {}, ["a>b 4", "b>a 1"]],
  ["from,to,rate (Gbps),reverse rate\na,b,4,1", {}, ["a>b 4000", "b>a 1000"]],
  ["from,to,rate\na,b,4\nb,a,0", { mirrorDemands: true }, ["a>b 4", "b>a 4"]],
  ["from,to,rate\na,b,4\nb,a,1", { mirrorDemands: true }, ["a>b 4", "b>a 1"]],
  ["from,to,rate\na,b,4\nb,a,NaN", {}, ["a>b 4"]],
  ['[{"src": "a", "dst": "b", "rate": 4}, {"src": "b", "dst": "a", "rate": NaN}]', {}, ["a>b 4"]],
  ["from,to,rate,status\na,b,4,active\nb,a,1,cancelled", {}, ["a>b 4"]],
])("%j with %j gives %j", async (text, options, expected) => expect(await demandsOf(text, options)).toEqual(expected));

const ONE_TO_TWO = "0 7 0\n0 0 0\n0 0 0";
test.each([
  ["from,to,capacity\n3,1,1G\n1,2,1G", ONE_TO_TWO, "1>2 7"],
  ["from,to,capacity\ns2,s0,1G\ns0,s1,1G", "[[0, 7, 0], [0, 0, 0], [0, 0, 0]]", "s0>s1 7"],
  ['graph [ node [ id 2 label "x" ] node [ id 0 label "y" ] node [ id 1 label "z" ] ]', ONE_TO_TWO, "y>z 7"],
  ['graph [ node [ id 0 label "2" ] node [ id 1 label "0" ] node [ id 2 label "1" ] ]', ONE_TO_TWO, "0>1 7"],
  ["from,to,capacity\n2,0,1G\n0,1,1G", "DEMANDS 1\nlabel src dest bw\nd 0 1 7000", "0>1 7"],
  ["from,to,capacity\n2,0,1G\n0,1,1G", "0,1,2\n0,7,0\n0,0,0\n0,0,0", "0>1 7"],
  ["from,to,capacity\n2,0,1G\n0,1,1G", ",2,1\n2,,7\n1,,", "2>1 7"],
  ["from,to,capacity\n2,0,1G\n0,1,1G", "0,2,1,0\n2,0,7,0\n1,0,0,0\n0,0,0,0", "2>1 7"],
  ["from,to,capacity\n2,0,1G\n0,1,1G", "from,to,rate\n0,1,7\n1,1,0\n2,2,0", "0>1 7"],
  ["from,to,capacity\nx,y,1G\ny,z,1G", "z,x,y\n0,7,0\n0,0,0\n0,0,0", "z>x 7"],
  ["from,to,capacity\nx,y,1G\ny,z,1G", "0,1,2\n,7,\nNaN,0,0\n0,0,0", "x>y 7"],
  ["from,to,capacity\nx,y,1G", "0;7,5\n0;0", "x>y 7.5"],
  ["from,to,capacity\nx,y,1G", "   y  x\ny  0  7\nx  0  0", "y>x 7"],
])("with %j, the matrix %j is %s", async (links, matrix, demand) =>
  expect(await demandsOf(matrix, {}, links)).toEqual([demand]),
);

test("small numbers in a square are not taken for the names of numbered switches", async () => {
  expect(await demandsOf("0,1,2\n2,0,0\n1,0,0", {}, "from,to,capacity\n0,1,1G\n1,2,1G")).toEqual([
    "0>1 1",
    "0>2 2",
    "1>0 2",
    "2>0 1",
  ]);
});

test.each([
  ["from,to,capacity\n7,2,1G\n2,4,1G", ONE_TO_TWO, "neither count from 0 or 1 nor rise; give --hosts"],
  [LINKS, ONE_TO_TWO, "demands:1: a matrix of 2 switches has 2 rows of 2 values, not 3 of 3"],
  [LINKS, "p,q\n0,1\n1,0", "a table needs a header"],
  [LINKS, "0,1\n1", "demands:2: a matrix of 2 switches"],
])("with %j, the matrix %j is refused", (links, matrix, message) =>
  expect(readTexts(links, matrix)).rejects.toThrow(message),
);
