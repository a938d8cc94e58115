import { expect, test } from "vitest";
import { findInstances } from "./bench/instances.ts";
import { report } from "./bench/report.ts";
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

test("the report names each missed target, on the networks that it is set for", () => {
  const figures = { settledMean: 1.02, settledWorst: 1.04, caseSpeedup: 25, threadSpeedup: 1.2 };
  const lines = report([
    { name: "small", ...figures },
    { name: "rf1239", ...figures },
  ]).split("\n");
  expect(lines.filter((line) => line.startsWith("Missed"))).toEqual([
    "Missed on small: Settled mean is 1.0200; the target is at most 1.01.",
    "Missed on rf1239: Settled mean is 1.0200; the target is at most 1.01.",
    "Missed on rf1239: Two threads is 1.20; the target is at least 1.6.",
  ]);
});
