// What holds for every format.
import { SentinelError } from "@sentinel/proto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { outline, readTexts } from "../../../test/support/reading.ts";

const SAMPLES = {
  native: "links:\n  - { a: Köln, b: Bonn, capacity: 5 }\n",
  repetita:
    "NODES 2\nlabel x y\nKöln 0 0\nBonn 0 0\n\nEDGES 2\nlabel src dest weight bw delay\ne 0 1 1 5000 1\nf 1 0 1 5000 1\n",
  graphml: `<?xml version="1.0"?>\n<graphml><key id="c" attr.name="capacity"/><graph>\n<node id="Köln"/><node id="Bonn"/>
    <edge source="Köln" target="Bonn"><data key="c">5</data></edge></graph></graphml>\n`,
  gml: 'graph [\n node [ id 0 label "Köln" ]\n node [ id 1 label "Bonn" ]\n edge [ source 0 target 1 capacity 5 ]\n]\n',
  "node-link":
    '{"nodes": [{"id": "Köln"}, {"id": "Bonn"}],\n"links": [{"source": "Köln", "target": "Bonn", "capacity": 5}]}\n',
  sndlib: "NODES (\n Köln ( 7 51 )\n Bonn\n)\nLINKS (\n L ( Köln Bonn ) 5 0 0 0 ( )\n)\nDEMANDS (\n)\n",
  yates: 'digraph g {\n Köln -> Bonn [capacity="5Mbps"];\n Bonn -> Köln [capacity="5Mbps"];\n}\n',
  csv: "from,to,capacity\nKöln,Bonn,5\n",
};

describe.each(Object.entries(SAMPLES))("%s", (format, text) => {
  test("is recognised in any encoding, with any line ends and after empty lines", async () => {
    const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
    const saved = [
      text,
      `\ufeff${text}`,
      utf16,
      Buffer.from(utf16).swap16(),
      Buffer.from(text, "latin1"),
      `\n \n${text}`,
    ];
    for (const bytes of [...saved, text.replaceAll("\n", "\r\n"), text.replaceAll("\n", "\r")]) {
      const input = await readTexts(bytes);
      expect([input.format, outline(input).links]).toEqual([
        format,
        ["Köln>Bonn 5 Köln--Bonn", "Bonn>Köln 5 Köln--Bonn"],
      ]);
    }
  });

  test("with any damage, it is read or refused in one line that names the file", async () => {
    const marks = fc.constantFrom("", ..."[](){}<>\"'#,;:&*\n -", "1e999", "__proto__");
    const edits = fc.array(fc.tuple(fc.nat(text.length), fc.nat(6), marks), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(edits, async (chosen) => {
      const damaged = chosen.reduce(
        (was, [at, length, mark]) => was.slice(0, at) + mark + was.slice(at + length),
        text,
      );
      const outcome = await readTexts(damaged).catch((error) => error);
      if (outcome instanceof SentinelError) expect(outcome.message).toMatch(/^\S+net:\d+: .+$/);
      else expect(outcome).toHaveProperty("network.switches.0.name", expect.stringMatching(/\S/));
    });
    await fc.assert(property, { seed: 1, numRuns: 250 });
  });
});

test.each([
  ["YAML", "links: ", "["],
  ["XML", "<graphml>", "<a>"],
  ["GML", "graph [ ", "a [ "],
  ["JSON", '{"nodes": ', "["],
  ["DOT", "graph g ", "{"],
  ["SNDlib", "NODES ( a ", "("],
])("%s that nests without end is refused", (_, start, level) =>
  expect(readTexts(start + level.repeat(200_000))).rejects.toThrow("net:1: nested deeper than the limit of 64"),
);

test.each([
  [
    '<!DOCTYPE graphml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>',
    "XML that declares entities is refused",
  ],
  ["<graphml>&elsewhere;</graphml>", "undefined entity"],
  [`x: &big [${"1,".repeat(2000)}]\nlinks: [${"*big,".repeat(2000)}]`, "its aliases make it too large"],
  ["links: &self [*self]", "has no finished anchor"],
  ["links: []\nlinks: []", 'net:2: not valid YAML or JSON: the key "links" is given twice'],
  ["Dear all\n\nthe network is attached", "not a known format"],
])("what would blow up, or is nothing known, is refused (%#)", (text, message) =>
  expect(readTexts(text)).rejects.toThrow(message),
);
