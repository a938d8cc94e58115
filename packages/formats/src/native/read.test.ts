import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readTexts } from "../../../../test/support/reading.ts";
import { scratch } from "../../../../test/support/scratch.ts";
import { readNetwork } from "../read-network.ts";

const SOUND = `switches:
  - { name: a, datapathId: "1", edge: [{ prefix: 10.1.0.0/16, port: 9 }] }
  - { name: b }
  - { name: Chicago }
links:
  - { a: a, b: b, capacity: 10 Gbps, aPort: 1 }
  - { a: b, b: Chicago, capacity: 1 Gbps }
demands:
  - from: a
    to: Chicago
    rate: 100
    tunnels:
      - { via: [a, b, Chicago], weight: 1 }
`;

const read = (text, options = {}) => readNetwork(scratch()("net.yaml", text), options);

test("JSON reads as YAML does, without losing digits of a long id", async () => {
  const { network } = await read(`{
\t"switches": [{"name": 1.50, "datapathId": 9007199254740993}, {"name": "b"}],
\t"links": [{"a": "1.50", "b": "b", "capacity": 1e3}], "demands": null
}`);
  expect(network).toMatchObject({
    name: "net",
    switches: [{ name: "1.50", datapathId: "9007199254740993" }, { name: "b" }],
    links: [{ capacityMbps: 1000 }, { capacityMbps: 1000 }],
  });
});

test("anchors and merges are followed", async () => {
  const { network } = await read("links:\n- &core { a: x, b: y, capacity: 7 }\n- { <<: *core, b: z }");
  expect(network.links.at(-1)).toMatchObject({ from: "z", to: "x", capacityMbps: 7 });
});

test("a bracket may close directly under its key, and tabs may align values", async () => {
  const { demands } = await read(
    "links: [\n  { a: x,\tb: y,\tcapacity: 7 },\n]\ndemands:\n- from: x\n  to: y\n  rate: 1\n  tunnels: [\n    { via: [x, y] }\n  ]",
  );
  expect(demands[0].pinnedTunnels).toEqual([{ links: [0] }]);
});

test("generated circuit names never collide", async () => {
  const { network } = await read("links: [{a: x--y, b: z}, {a: x, b: y--z}, {a: p, b: q}, {a: r, b: s, name: p--q}]", {
    defaultCapacityMbps: 1,
  });
  expect([...new Set(network.links.map(({ circuit }) => circuit))]).toEqual(["x--y--z", "x--y--z#2", "p--q#2", "p--q"]);
});

test("a file of demands replaces those of the network, and says so", async () => {
  const demandsFile = scratch()("peak.yaml", "demands: [{ from: b, to: a, rate: 2G }]");
  const { demands, notes } = await read(SOUND, { demandsFile });
  expect(demands).toEqual([{ ingress: "b", egress: "a", rateMbps: 2000, pinnedTunnels: [] }]);
  expect(notes).toEqual([expect.stringMatching(/peak\.yaml replace those in/)]);
});

test.each([
  ["{ name: b }", "{ name: a }", '3: switch "a" is already used on line 2'],
  ["{ name: b }", "{ name: b, datapathId: '0x01' }", "3: datapath id 0000000000000001 is already used on line 2"],
  ["{ name: b }", "[b]", '3: an entry of "switches" must be a mapping'],
  ["{ name: b }", "{ name: b, name: c }", '3: not valid YAML or JSON: the key "name" is given twice'],
  ["{ name: b }", "{ name: b, __proto__: c }", '3: "__proto__" is not a known key'],
  ["10.1.0.0/16", "10.1.0.0/33", '2: "prefix" must be a prefix'],
  ["aPort: 1", "aPort: 9", '6: port 9 of "a" is already used on line 2'],
  ["aPort: 1", "aPort: 0", '6: "aPort" must be a port number'],
  ["capacity: 1 Gbps", "capacty: 1 Gbps", '7: "capacty" is not a known key (did you mean "capacity"?)'],
  ["capacity: 1 Gbps", "capacity: 1 GB/s", '7: "capacity" must be a rate in bits such as 10 Gbps, not "1 GB/s"'],
  ["capacity: 1 Gbps", "capacity: -1", "7: a capacity must be from 1 bit/s"],
  ["capacity: 1 Gbps", "capacity: 1,000 Mbps", '7: "000 Mbps" is not a known key; a value with a comma needs quotes'],
  [", capacity: 1 Gbps", "", "7: this link has no capacity (1 of 2 lack one); add it, or give --capacity"],
  ["1 Gbps", "1, oneWay: true, reverseCapacity: 1", '7: a one-way link has no "reverseCapacity"'],
  ["b: Chicago", "b: chicgo", '7: unknown switch "chicgo" (did you mean "Chicago"?)'],
  ["to: Chicago", "to: Paris", '10: unknown switch "Paris"'],
  ["    rate: 100\n", "", '9: "rate" is missing'],
  ["rate: 100", "rate: -5", "9: a demand must be from 0"],
  ["rate: 100", "rate: *nowhere", "11: not valid YAML"],
  ["[a, b, Chicago]", "[a, Chicago]", "13: no link leads from a to Chicago"],
  ["[a, b, Chicago]", "[b, Chicago]", "13: the tunnel must start at a"],
  ["[a, b, Chicago]", "[a, b]", "13: the tunnel must end at Chicago"],
  ["[a, b, Chicago]", "[a, b, a, b, Chicago]", "13: the tunnel visits a switch twice"],
  ["via: [a, b, Chicago]", "circuits: [b--Chicago]", "13: no circuit b--Chicago leaves a"],
  ["via: [a, b, Chicago], ", "", '13: a tunnel needs either "via" or "circuits"'],
  ["demands:", "  - { a: a, b: b, capacity: 1 }\ndemands:", "14: 2 circuits lead from a to b"],
  ["weight: 1 }", "weight: 0 }", "12: at least one tunnel needs a weight above 0"],
  ["weight: 1 }", "weight: 1 }\n  - { from: a, to: Chicago, rate: 1 }", "14: the demand from a to Chicago is repeated"],
  ["switches:", "formatVersion: 2\nfuture: key\nswitches:", '1: "formatVersion" must be 1'],
  [SOUND, "Dear network", "1: not a known format"],
])("%j as %j is refused at its line", async (before, after, message) => {
  await expect(read(SOUND.replace(before, after))).rejects.toThrow(`net.yaml:${message}`);
});

test("aliases that multiply, and nesting without end, are refused", async () => {
  const layers = Array.from({ length: 12 }, (_, n) => `k${n + 1}: &k${n + 1} [${`*k${n},`.repeat(9)}]`);
  await expect(read(`k0: &k0 [x]\n${layers.join("\n")}`)).rejects.toThrow(/net\.yaml:\d+: .*alias/i);
  await expect(read(`links: ${"[".repeat(50_000)}`)).rejects.toThrow(/net\.yaml:1: nested deeper than the limit/);
});

test("any slip of the hand gives a network or a message with a line, never a crash", async () => {
  const text = readFileSync(new URL("../../../../test/stored/network-v1.yaml", import.meta.url), "utf8");
  const slip = fc.tuple(fc.nat(text.length), fc.nat(12), fc.string({ maxLength: 4 }));
  let accepted = 0;
  const property = fc.asyncProperty(slip, async ([at, erased, typed]) => {
    await read(text.slice(0, at) + typed + text.slice(at + erased)).then(
      ({ network }) => {
        expect(network.links.length).toBeGreaterThan(0);
        expect(network.links.every(({ capacityMbps }) => capacityMbps > 0)).toBe(true);
        accepted++;
      },
      (error) => expect(`${error.name} ${error.message}`).toMatch(/^SentinelError \S+\.yaml:\d+: /),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
  expect(accepted).toBeGreaterThan(100);
});

test("a demand can be fixed, but not by only one of its repeats", async () => {
  const text = readFileSync(new URL("../../../../test/stored/network-v1-fixed.yaml", import.meta.url), "utf8");
  const { demands } = await readTexts(text);
  expect(demands.map(({ fixed }) => fixed)).toEqual([undefined, true, false]);
  await expect(readTexts(`${text}  - { from: Rome, to: Oslo, rate: 1 Gbps }\n`)).rejects.toThrow(
    ':10: the demand from Rome to Oslo is repeated, and "fixed" differs',
  );
});
