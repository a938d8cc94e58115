import fc from "fast-check";
import { expect, test } from "vitest";
import { outline, readTexts } from "../../../../test/support/reading.ts";

const asText = ({ unit, nodes, links = [], demands }, gap = " ") =>
  [
    "?SNDlib native format; type: network; version: 1.0\n# made up",
    unit ? `META (\n origin = a test (of ours)\n unit = ${unit}\n)` : "",
    `NODES (\n${nodes.map((id, at) => `${id}${gap}(${gap}${at}.5 50.25${gap})\n`).join("")})`,
    `LINKS (\n${links.map(([a, b, size], at) => `L${at} (${gap}${a} ${b}${gap}) ${size} 0 0 0 (${gap}40 1 160 3${gap})\n`).join("")})`,
    `DEMANDS (\n${demands.map(([a, b, size], at) => `D${at}${gap}( ${a} ${b} ) 1 ${size} UNLIMITED # why\n`).join("")})`,
    "ADMISSIBLE_PATHS (\n D0 (\n  P_0 ( L0 )\n )\n)",
  ].join("\n");

const ends = (a, b) => `<source>${a}</source><target>${b}</target>`;
const installed = (size) => (size > 0 ? `<preInstalledModule><capacity>${size}</capacity></preInstalledModule>` : "");
const asXml = ({ unit, nodes, links = [], demands }) => `<?xml version="1.0" encoding="ISO-8859-2"?>
<network xmlns="http://sndlib.zib.de/network">${unit ? `<meta><unit>${unit}</unit></meta>` : ""}<networkStructure>
<nodes>${nodes.map((id, at) => `<node id="${id}"><coordinates><x>${at}.5</x><y>50.25</y></coordinates></node>`).join("")}</nodes>
<links>${links.map(([a, b, size]) => `<link>${ends(a, b)}${installed(size)}</link>\n`).join("")}</links></networkStructure>
<demands>${demands.map(([a, b, size]) => `<demand>${ends(a, b)}<demandValue> ${size} </demandValue></demand>`).join("")}</demands>
</network>`;

const LINE = {
  nodes: ["A", "B", "C"],
  links: [
    ["A", "B", 100],
    ["B", "C", 0],
  ],
  demands: [
    ["A", "C", 5],
    ["A", "C", 2.5],
    ["B", "B", 1],
  ],
};

test.each([asText, asXml])("modules are no capacity, and repeated demands add up (%#)", async (write) => {
  await expect(readTexts(write(LINE))).rejects.toThrow(/1 of 2 lack one.*modules for sale.*--capacity/);
  const input = await readTexts(write(LINE), undefined, { defaultCapacityMbps: 7 });
  expect(outline(input)).toMatchObject({
    links: ["A>B 100 A--B", "B>A 100 A--B", "B>C 7 B--C", "C>B 7 B--C"],
    demands: ["A>C 7.5"],
  });
  expect(input.network.switches[1].location).toEqual({ x: 1.5, y: 50.25, geographic: true });
  expect(input.notes.join()).toMatch(/states no unit.*not mirrored.*itself, dropped: 1/);
});

test.each([asText, asXml])(
  "a matrix comes in a file of its own, with its unit, and may be empty (%#)",
  async (write) => {
    const read = (demands) =>
      readTexts(write(LINE), write({ unit: "GBITPERSEC", nodes: LINE.nodes, demands }), { defaultCapacityMbps: 7 });
    expect(outline(await read([["C", "A", 0.5]])).demands).toEqual(["C>A 500"]);
    expect((await read([])).demands).toEqual([]);
    await expect(readTexts(write({ nodes: LINE.nodes, demands: [] }))).rejects.toThrow("goes after --demands");
  },
);

test("links that are all listed in both directions are one circuit a pair", async () => {
  const input = await readTexts(
    asText({
      nodes: ["A", "B"],
      links: [
        ["A", "B", 1],
        ["B", "A", 2],
      ],
      demands: [],
    }),
  );
  expect(outline(input).links).toEqual(["A>B 1 A--B", "B>A 2 A--B"]);
});

test("XML is read in the encoding that it declares", async () => {
  const bytes = Buffer.from(
    asXml({ nodes: ["\xa3\xf3d\xbc", "B"], links: [["\xa3\xf3d\xbc", "B", 1]], demands: [] }),
    "latin1",
  );
  expect(outline(await readTexts(bytes)).switches).toEqual(["Łódź", "B"]);
});

test.each([
  ["LINKS (", "LINSK (", 'net:9: expected a section, found "LINSK" (did you mean "LINKS"?)'],
  ["A B ) 100", "A ) 100", 'net:10: expected "id ( source target ) capacity'],
  ["1 2.5", "1 many", 'net:15: expected a number, found "many"'],
  [/\n \)\n\)$/, "", "net:18: the ADMISSIBLE_PATHS section is not closed"],
])("%s changed to %j is refused", (from, to, message) =>
  expect(readTexts(asText(LINE).replace(from, to), undefined, { defaultCapacityMbps: 1 })).rejects.toThrow(message),
);

test("any instance reads the same from the native format, in any spacing, as from XML", async () => {
  const instances = fc.uniqueArray(fc.stringMatching(/^[A-Za-z][\w.-]{0,5}$/), { minLength: 2 }).chain((nodes) => {
    const pairs = fc.array(fc.tuple(fc.constantFrom(...nodes), fc.constantFrom(...nodes), fc.nat(99)), {
      minLength: 1,
    });
    return fc.record({
      nodes: fc.constant(nodes),
      links: pairs,
      demands: pairs,
      unit: fc.constantFrom("", "KBITPERSEC"),
    });
  });
  const property = fc.asyncProperty(instances, fc.constantFrom("", " ", "\t  "), async (instance, gap) => {
    const [text, xml] = await Promise.all(
      [asText(instance, gap), asXml(instance)].map((each) => readTexts(each, undefined, { defaultCapacityMbps: 1 })),
    );
    expect([text.network, text.demands]).toEqual([xml.network, xml.demands]);
    const offered = instance.demands.reduce((sum, [a, b, size]) => sum + (a === b ? 0 : size), 0);
    expect(text.demands.reduce((sum, { rateMbps }) => sum + rateMbps, 0)).toBeCloseTo(
      offered / (instance.unit ? 1000 : 1),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
