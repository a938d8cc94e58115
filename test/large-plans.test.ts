// What the command does differently once a plan is large enough for flat arrays and threads to pay.
import { readFileSync } from "node:fs";
import { readNetwork, readPlan, writePlan } from "@sentinel/formats";
import { demandsOf } from "@sentinel/model";
import { SCHEMES } from "@sentinel/schemes";
import { planNetwork } from "@sentinel/te";
import { describe, expect, test } from "vitest";
import { auditPlan } from "./reference/audit.ts";
import { json, sentinel } from "./support/command.ts";
import { scratch } from "./support/scratch.ts";

describe("a plan of a large network", { tags: ["slow"] }, () => {
  function planned(peak, switches = "110") {
    const file = scratch();
    sentinel("generate", "scale-free", "--switches", switches, "--gravity", peak, "--out", file("net.json"));
    json("plan", file("net.json"), "--gravity", peak, "--threads", "2", "--out", file("plan.json"));
    return file;
  }

  test.each(["0.7", "1", "1.5"])(
    "under --gravity %s is the library's for the same demands, byte for byte",
    async (peak) => {
      const file = planned(peak, "50");
      const { network, demands } = await readNetwork(file("net.json"));
      const plan = await planNetwork(network, demands);
      await writePlan(plan, file("library.json"));
      expect(readFileSync(file("plan.json")).equals(readFileSync(file("library.json")))).toBe(true);
      expect(plan.baseline.maxUtilization).toBeCloseTo(Number(peak), 2);
    },
  );

  test("is reported with the rescaling of compare", async () => {
    const file = planned("0.7");
    json("report", file("plan.json"), "--out", file("plan.html"));
    const { failures } = JSON.parse(
      /<script id="report"[^>]*>(.*?)<\/script>/s.exec(readFileSync(file("plan.html"), "utf8"))[1],
    );
    const plan = await readPlan(file("plan.json"));
    const { evaluator, after } = SCHEMES.rescaling({ network: plan.network, demands: demandsOf(plan.flows) }, {});
    plan.failures.forEach((failure, at) => {
      const { maxUtilization, cutOffMbps, avoidableMbps } = evaluator.judge(failure, after(failure));
      expect(failures[at].rescaling).toMatchObject({
        peak: expect.closeTo(maxUtilization, 9),
        verdict: { cutOffMbps: expect.closeTo(cutOffMbps, 6), avoidableMbps: expect.closeTo(avoidableMbps, 6) },
      });
    });
  });
});

test("on a torus, spares close the gap to any path that the baseline's tunnels leave", { tags: ["slow"] }, async () => {
  const file = scratch();
  sentinel("generate", "torus", "--rows", "5", "--columns", "5", "--peak", "0.7", "--out", file("net.json"));
  expect(json("plan", file("net.json"), "--no-extra-tunnels").anyPathGap.worst).toBeGreaterThan(0.02);
  expect(json("plan", file("net.json"), "--out", file("plan.json")).anyPathGap.worst).toBeLessThan(0.01);
  expect(auditPlan(await readPlan(file("plan.json"))).faults).toEqual([]);
});
