import { expect, test } from "vitest";
import { Findings } from "./verdict.ts";

test("all faults are counted, and the first hundred are listed by state and rank, however they were found", () => {
  const findings = new Findings();
  for (let rank = 59; rank >= 0; rank--)
    for (const state of [2, 0, 1]) findings.add({ kind: "loop", detail: `${state}.${rank}` }, state, rank);
  expect(findings.counts.loop).toBe(180);
  expect(findings.first.map(({ detail }) => detail)).toEqual(
    Array.from({ length: 100 }, (_, at) => `${Math.floor(at / 60)}.${at % 60}`),
  );
});
