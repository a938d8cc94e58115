import { Failure, Plan } from "@sentinel/proto";
import { joinPlan, streamOf } from "@sentinel/runtime";
import { expect, test } from "vitest";
import { slicesOf } from "./case-slices.ts";

test("a risk's case of any size goes into slices that fit a message, and comes back whole", async () => {
  const flows = Array.from({ length: 70_000 }, (_, flow) => flow);
  const reroutes = flows
    .slice(0, 12_000)
    .map((flow) => ({ flow, weights: [0], paths: [{ links: [1, 2, 3], weight: 1 }] }));
  const whole = Failure.create({
    name: "duct",
    transient: {},
    settled: {},
    risk: { reroutes, stoppedFlows: flows, cutOffMbps: 1 },
  });
  const slices = slicesOf(whole).map(({ failure }) => failure);
  expect(slices).toHaveLength(5);
  expect(Math.max(...slices.map((slice) => Failure.encode(slice).finish().length))).toBeLessThan(2 ** 18);

  const head = { info: {}, part: Plan.create({ network: {}, baseline: {} }) };
  const parts = slices.map((slice) => ({ part: Plan.create({ risks: { cases: [slice] } }) }));
  const { plan } = await joinPlan(streamOf([head, ...parts]));
  expect(JSON.stringify(Failure.toJSON(plan.risks.cases[0])) === JSON.stringify(Failure.toJSON(whole))).toBe(true);
});
