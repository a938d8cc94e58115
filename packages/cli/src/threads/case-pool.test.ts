import { pathToFileURL } from "node:url";
import { indexBaseline, planNetwork, solveCase } from "@sentinel/te";
import { expect, onTestFinished, test } from "vitest";
import { COMMAND } from "../../../../test/support/command.ts";
import { wanLike } from "../../../../test/support/networks.ts";
import { scratch } from "../../../../test/support/scratch.ts";
import { CasePool } from "./case-pool.ts";

const { network, demands } = wanLike(12, 1);
const plan = await planNetwork(network, demands, { extraTunnels: false });
const index = indexBaseline(plan);
const circuits = plan.failures.map(({ name }) => name);

function poolOf(threads, workerFile = new URL("case-worker.js", pathToFileURL(COMMAND))) {
  const pool = new CasePool(threads, workerFile);
  onTestFinished(() => pool.close());
  return pool;
}

test("workers return what this thread would, round after round, also with fewer cases than threads", async () => {
  const pool = poolOf(4);
  for (const round of [circuits, circuits.slice(3, 5), circuits.toReversed()]) {
    const progress = [];
    expect(await pool.solve(index, round, (done) => progress.push(done))).toEqual(
      round.map((name) => solveCase(index, name)),
    );
    expect(progress.at(-1)).toBe(round.length);
  }
});

test("a worker that dies fails the round, which would otherwise wait for ever", async () => {
  const pool = poolOf(2, pathToFileURL(scratch()("worker.mjs", 'throw new Error("out of order");')));
  await expect(pool.solve(index, circuits, () => undefined)).rejects.toThrow("out of order");
});
