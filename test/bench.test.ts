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

test("the report is a table of quality and one of speed, with a hyphen where a network has no figure", () => {
  const tables = report([{ name: "ring", settledMean: 1.02, settledWorst: NaN, caseSpeedup: 25.04 }]).split("\n\n");
  const columns = tables.map((table) => {
    const [titles, , figures] = table.split("\n").map((line) => line.split("|").map((cell) => cell.trim()));
    return Object.fromEntries(titles.map((title, column) => [title, figures[column]]));
  });
  expect(columns).toMatchObject([
    { Network: "ring", "Settled mean": "1.0200", "Settled worst": "-" },
    { Network: "ring", "Case speed-up": "25.0" },
  ]);
});
