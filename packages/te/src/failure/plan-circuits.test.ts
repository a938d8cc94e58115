import { packFlows } from "@sentinel/model";
import { expect, test } from "vitest";
import { networkOf } from "../../../../test/support/networks.ts";
import { ExtraTunnels } from "../extra-tunnels.ts";
import { settingsFrom } from "../options.ts";
import { planCircuits } from "./plan-circuits.ts";
import { packResult } from "./solve-case.ts";

const network = networkOf("a-b, a-c, c-b, a-d, d-b, a-e, e-b");
const linkOf = (a, b) => network.links.findIndex(({ from, to }) => from === a && to === b);
const over = (middle) => [linkOf("a", middle), linkOf(middle, "b")];
const direct = { id: 1, links: [linkOf("a", "b")], weight: 1 };

/** A case that spreads the one flow evenly over new paths, through these switches. */
function resultOf(name, middles) {
  const figures = { maxUtilization: 1, lostMbps: 0, lowerBound: 1, anyPathBound: 1 };
  const reweights = middles.length > 0 ? [{ flow: 0, weights: [0, ...middles.map(() => 1 / middles.length)] }] : [];
  return packResult({
    failure: { name, links: [], backups: [], reweights, transient: figures, settled: figures },
    spares: middles.map((middle) => ({ flow: 0, links: over(middle), rateMbps: 1 })),
    splits: [],
  });
}

test("a case that is refused a spare gives back the room that its others took", async () => {
  const settings = settingsFrom({ maxTunnels: 3 });
  const flows = packFlows(network, [{ ingress: "a", egress: "b", rateMbps: 3, tunnels: [direct] }]);
  const extra = new ExtraTunnels(network, flows, settings);
  const rounds = [];
  await planCircuits(network, extra, settings, async ({ number, changed, options, circuits }) => {
    rounds.push([circuits.length, changed.get(0)]);
    const asked = number === 1 ? ["c", "d", "e"] : ["e"];
    return circuits.map((name) => resultOf(name, name === "a--b" && options.extraTunnels ? asked : []));
  });
  expect(rounds).toEqual([
    [7, undefined],
    [1, [direct]],
  ]);
  expect(extra.tunnelsOf(0)).toEqual([direct, { id: 2, links: over("e"), weight: 0 }]);
});
