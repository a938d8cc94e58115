import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { readNetwork } from "@sentinel/formats";
import { planNetwork } from "@sentinel/te";
import { expect, test } from "vitest";
import { plotSvg, ticksFor } from "./bench/paper/plot.ts";
import { paperRuleCount } from "./bench/paper/rule-space.ts";
import { failureOf } from "./support/networks.ts";
import { inRepository } from "./support/planning.ts";
import { scratch } from "./support/scratch.ts";

test("axes end on round values, and a point lies where its axes say", () => {
  expect([ticksFor([3, 47]), ticksFor([0]), ticksFor([0.02, 3], true)]).toEqual([
    [0, 10, 20, 30, 40, 50],
    [0, 1],
    [0.01, 0.1, 1, 10],
  ]);
  const svg = plotSvg({
    x: "x",
    y: "y",
    panels: [
      {
        title: "a < b",
        series: [
          {
            name: "s",
            points: [
              [0, 0],
              [30, 5],
            ],
          },
        ],
      },
    ],
  });
  expect(svg).toContain('points="58.0,218.0 384.0,30.0"');
  expect(svg).toContain("a &lt; b");
});

test("the paper's rule count is one for a tunnel and two for a backup", async () => {
  const { network, demands } = await readNetwork(inRepository("examples/paper.yaml"));
  const plan = await planNetwork(network, demands);
  expect([paperRuleCount(plan, []), paperRuleCount(plan, [failureOf(plan, "R2--R1")])]).toEqual([3, 5]);
});

test("an experiment prints its table and draws its plot", () => {
  const file = scratch();
  const words = [inRepository("test/dist/bench/paper/main.js"), "--only", "fig6", "--seeds", "1", "--out", file("")];
  const { stdout, stderr } = spawnSync(process.execPath, words, { cwd: inRepository(""), encoding: "utf8" });
  expect(stdout, stderr).toMatch(/^\| B4: ffc, unlimited( \| [1-9][\d.]+){6} \|$/m);
  expect(readFileSync(file("fig6-capacity-loss.svg"), "utf8").match(/<polyline/g)).toHaveLength(4);
});
