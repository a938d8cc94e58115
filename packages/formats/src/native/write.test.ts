import fc from "fast-check";
import { expect, test } from "vitest";
import { anyInstance } from "../../../../test/support/networks.ts";
import { inRepository } from "../../../../test/support/planning.ts";
import { readTexts } from "../../../../test/support/reading.ts";
import { readNetwork } from "../read-network.ts";
import { takePlainDemands } from "./plain-demands.ts";
import { nativeText } from "./write.ts";

const AWKWARD = [
  "007",
  "1e3",
  "null",
  "No",
  "a: b",
  "x, y",
  "#1",
  '"q"',
  "back\\slash",
  "Łódź",
  "a--b",
  "*star",
  "[",
  "1 Gbps",
  "s.1-2",
];

test.each(["yaml", "json"])("any network written as %s reads back the same", async (style) => {
  const names = fc.shuffledSubarray(AWKWARD, { minLength: 9, maxLength: 9 });
  const scale = fc.double({ min: 1e-3, max: 1e6, noNaN: true });
  const property = fc.asyncProperty(anyInstance, names, scale, async (instance, chosen, factor) => {
    const named = (plain) => chosen[Number(plain.slice(1))];
    const network = {
      name: chosen[0],
      switches: instance.network.switches.map(({ name }, at) => ({
        name: named(name),
        edges: [],
        location: [undefined, { x: at / 3, y: -at, geographic: true }, { x: factor, y: at, geographic: false }][at % 3],
      })),
      links: instance.network.links.map((link, at) => ({
        ...link,
        from: named(link.from),
        to: named(link.to),
        capacityMbps: link.capacityMbps * factor,
        delayMs: at / 7,
      })),
    };
    const demands = instance.demands.map(({ ingress, egress, rateMbps }) => ({
      ingress: named(ingress),
      egress: named(egress),
      rateMbps: rateMbps * factor,
      pinnedTunnels: [],
    }));
    const input = await readTexts(nativeText(network, demands, style));
    expect([input.network, input.demands]).toEqual([network, demands]);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each(["test/stored/network-v1.yaml", "test/stored/network-v1-fixed.yaml", "examples/paper.yaml"])(
  "%s keeps its wiring and its pinned tunnels",
  async (file) => {
    const { network, demands } = await readNetwork(inRepository(file));
    expect(await readTexts(nativeText(network, demands, "yaml"))).toMatchObject({ network, demands });
  },
);

test.each(["yaml", "json"])(
  "plain demands in %s skip the parser, and faults in them keep their lines",
  async (style) => {
    const { network, demands } = await readNetwork(inRepository("examples/b4.yaml"));
    const text = nativeText(network, demands, style);
    expect(takePlainDemands(text).demands).toHaveLength(132);
    const lines = text.split("\n");
    for (const [from, to, cause] of [
      ["S12", "S13", 'unknown switch "S13"'],
      ["Gbps", "GB", '"rate" must be'],
      ["rate", "rat", '"rat" is not'],
    ]) {
      const at = lines.findLastIndex((line) => line.includes("S12")) - 3;
      await expect(readTexts(lines.with(at, lines[at].replace(from, to)).join("\n"))).rejects.toThrow(
        `net:${at + 1}: ${cause}`,
      );
    }
  },
);
