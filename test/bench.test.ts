import { readPlan } from "@sentinel/formats";
import { planNetwork } from "@sentinel/te";
import { describe, expect, test } from "vitest";
import { CaseSample, spreadOrder } from "./bench/case-sample.ts";
import { findInstances } from "./bench/instances.ts";
import { withNativeHighs } from "./bench/native-highs.ts";
import { measureQuality } from "./bench/quality.ts";
import { meanRatio, withOptima, worstRatio } from "./bench/ratios.ts";
import { report } from "./bench/report.ts";
import { failureProgram } from "./reference/optima.ts";
import { demand, failureOf, networkOf } from "./support/networks.ts";
import { inRepository } from "./support/planning.ts";
import { scratch } from "./support/scratch.ts";

test("each graph is paired with its own first file of demands", async () => {
  const file = scratch();
  for (const name of ["Net.graph", "Net.0001.demands", "Net.0000.demands", "Net2.demands", "Lone.graph", "own.yaml"])
    file(name, "");
  expect(await findInstances(file(""))).toEqual([
    { name: "Net", inputArguments: [file("Net.graph"), "--demands", file("Net.0000.demands")] },
    { name: "own", inputArguments: [file("own.yaml")] },
  ]);
});

test("the report marks a ratio over a bound and a time from a sample, and has a hyphen for no figure", () => {
  const exact = (value) => ({ value, isExact: true });
  const measurement = {
    ...{ name: "ring", cases: 9, casesTimed: 4, commandSpeedup: 25.04, baselineRatio: exact(1) },
    ...{ settledMean: exact(1.02), settledWorst: exact(NaN), transientMean: exact(1) },
    ...{ freeMean: { value: 1.03, isExact: false }, freeWorst: exact(1.04) },
  };
  const tables = report([measurement]).split("\n\n");
  const columns = tables.map((table) => {
    const [titles, , figures] = table.split("\n").map((line) => line.split("|").map((cell) => cell.trim()));
    return Object.fromEntries(titles.map((title, column) => [title, figures[column]]));
  });
  expect(columns).toMatchObject([
    { Network: "ring", "Settled mean": "1.0200", "Settled worst": "-" },
    { Network: "ring", "Over free LP, mean": "≤ 1.0300", "Over free LP, worst": "1.040" },
    { Network: "ring", "Cases timed": "4 of 9", "HiGHS over command": "≈ 25.0" },
  ]);
});

test("a sample of cases leaves no wide gap, and takes odd and even positions alike", () => {
  const order = spreadOrder(400);
  const sample = order.slice(0, 40).sort((a, b) => a - b);
  expect(new Set(order).size).toBe(400);
  expect(Math.max(...[...sample, 400].map((position, at) => position - (sample[at - 1] ?? 0)))).toBeLessThan(25);
  expect(Math.abs(sample.filter((position) => position % 2).length - 20)).toBeLessThan(3);
});

test("a sample stops at its limit of time, and is scaled to all cases", async () => {
  const plan = await readPlan(inRepository("test/stored/plan-v1.json"));
  const sample = new CaseSample(plan, { timed: async () => ({ value: 1, solveMs: 10 }) });
  await sample.growTo(1, 25);
  expect([sample.optima.size, sample.allCasesMs]).toEqual([3, 10 * plan.failures.length]);
});

test("only the cases that can be the worst are solved, and the worst ratio is exact all the same", async () => {
  const cases = [
    { peak: 1.1, bound: 1, best: 1 },
    { peak: 1.5, bound: 1, best: 1.5 },
    { peak: 1.2, bound: 1, best: 1 },
  ];
  const solved = (solvesAll, solve = async ({ best }) => best) =>
    withOptima(cases, solve, { solvesAll, limitMs: Infinity });
  const some = await solved(false);
  expect(some.map(({ optimum }) => optimum)).toEqual([undefined, 1.5, 1]);
  expect(worstRatio(some)).toEqual({ value: 1.2, isExact: true });
  expect(meanRatio(some)).toEqual({ value: expect.closeTo(1.1), isExact: false });
  expect(meanRatio(await solved(true)).isExact).toBe(true);
  expect(worstRatio(await solved(true, async () => undefined))).toEqual({ value: 1.5, isExact: false });
});

describe("native HiGHS", { tags: ["slow"] }, () => {
  test("gives the optima of the paper's example, with a limit of time or none", async () => {
    const plan = await readPlan(inRepository("test/stored/plan-v1.json"));
    const programOf = (circuit) => failureProgram(plan, failureOf(plan, circuit).links);
    await withNativeHighs(async (highs) => {
      expect((await highs.timed(programOf("R4--R7"))).value).toBeCloseTo(1.5, 6);
      expect(await highs.optimum(programOf("R2--R1"), 60_000)).toBeCloseTo(1, 6);
    });
  });

  test("stops the benchmark at a bound over all paths that is above the optimum", async () => {
    const network = networkOf("a-b, a-c, c-b, a-d, d-b");
    const plan = await planNetwork(network, [demand(network, "a", "b", 6)]);
    await withNativeHighs(async (highs) => {
      const quality = () => measureQuality(plan, new Map(), highs, Infinity);
      expect((await quality()).freeWorst).toEqual({ value: expect.closeTo(1, 1), isExact: true });
      const { settled } = failureOf(plan, "a--b");
      settled.anyPathBound = 1.01 * settled.maxUtilization;
      await expect(quality()).rejects.toThrow("a--b, over all paths");
    });
  });
});
