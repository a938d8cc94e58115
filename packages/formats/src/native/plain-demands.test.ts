import { expect, test } from "vitest";
import { readTexts } from "../../../../test/support/reading.ts";
import { takePlainDemands } from "./plain-demands.ts";

const LINKS = "links:\n  - { a: A, b: Łódź, capacity: 10 Gbps }\n";
const content = {
  demands: [
    { rate: "2 Gbps", from: "A", to: "Łódź" },
    { rate: 3, from: "Łódź", to: "A" },
  ],
  links: [{ a: "A", b: "Łódź", capacity: "10 Gbps" }],
};
const LAYOUTS = {
  "one a line, with comments": `${LINKS}demands: # peak\n  - {from: A, to: 'Łódź', rate: 2 Gbps} # big\n\n  - { from: Łódź, to: A, rate: 3 }`,
  "blocks before the links": `demands:\n- from: A\n  rate: 2 Gbps\n  to: Łódź\n- from: Łódź\n  rate: 3\n  to: "A"\n${LINKS}`,
  "indented JSON": JSON.stringify(content, null, 2),
  "JSON on one line": JSON.stringify(content),
};

test.each(Object.entries(LAYOUTS))("demands written as %s skip the parser, and keep their lines", async (_, text) => {
  expect(takePlainDemands(text).demands).toHaveLength(2);
  expect((await readTexts(text)).demands).toMatchObject([
    { ingress: "A", egress: "Łódź", rateMbps: 2000 },
    { ingress: "Łódź", egress: "A", rateMbps: 3 },
  ]);
  for (const [slip, cause] of [
    [text.replace(/(to"?: ?"?)A/, "$1Slip"), 'unknown switch "Slip"'],
    [text.replace("10 Gbps", "Slip"), '"capacity" must be'],
  ]) {
    const line = slip.split("\n").findIndex((each) => each.includes("Slip")) + 1;
    await expect(readTexts(slip)).rejects.toThrow(`net:${line}: ${cause}`);
  }
});

test("a demand that goes on after its three keys is left to the parser, with all that follow", async () => {
  const block = (from, to) => `  - from: ${from}\n    to: ${to}\n    rate: 1\n`;
  const text = `${LINKS}demands:\n${block("A", "Łódź")}${block("Łódź", "A")}    tunnels: [{ via: [Łódź, A] }]\n`;
  expect(takePlainDemands(text).demands).toHaveLength(1);
  expect((await readTexts(text)).demands.map(({ pinnedTunnels }) => pinnedTunnels.length)).toEqual([0, 1]);
});

test("demands in a comment of a JSON file are not read", () => {
  const text = `{\n  # "demands": [{"from": "A", "to": "B", "rate": 1}]\n  "links": []\n}`;
  expect(takePlainDemands(text).demands).toEqual([]);
});
