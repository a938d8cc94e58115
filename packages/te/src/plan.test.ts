import { expect, test } from "vitest";
import { wanLike, withRisks } from "../../../test/support/networks.ts";
import { packDemands } from "./baseline/demands.ts";
import { routeBaseline } from "./baseline/route-baseline.ts";
import { indexForRound, indexTable } from "./failure/baseline-index.ts";
import { solvePacked } from "./failure/solve-case.ts";
import { planInRounds } from "./plan.ts";

// A worker has only the baseline's loads. Any other sum would make the cluster's plan differ in its last digits.
test("the round of risks has the baseline's very loads, though tunnels were split since", async () => {
  const { network, demands } = wanLike(20, 7);
  const risky = withRisks(network, { duct: "s0--s1 s5--s6" });
  const routed = routeBaseline(risky, packDemands(risky, demands));
  const index = indexTable(routed);
  let loadMbps;
  const plan = await planInRounds(routed, {}, async ({ changed, options, circuits, later }) => {
    loadMbps = later?.index.loadMbps;
    const own = later?.index ?? indexForRound(index, changed, options);
    return circuits.map((name) => solvePacked(own, name));
  });
  expect(indexTable(plan).loadMbps).not.toEqual(index.loadMbps);
  expect(loadMbps).toEqual(index.loadMbps);
});
