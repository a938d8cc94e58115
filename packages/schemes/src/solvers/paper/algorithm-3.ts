// The TE-BT solution algorithm. Line numbers are the paper's.
import type { Random } from "../../random.ts";
import type { Decision, TeBt } from "../te-bt.ts";
import { fastApproximation } from "./algorithm-1.ts";

export function solveAsInPaper(problem: TeBt, epsilon: number, random: Random): Decision[] {
  const { routings } = fastApproximation(problem, epsilon); // 1
  return problem.flows.map(({ tunnels }, i) => {
    const { x, y } = routings[i];
    return {
      rates: y, // 3-5
      backups: tunnels.map(({ backups }, q) => (backups.length > 0 ? backups[round(x[q], y[q], random)] : undefined)),
    };
  });
}

/** Lines 6 to 13: picks backup p with the probability z = x / y. */
export function round(x: readonly number[], y: number, random: Random): number {
  // With y = 0 there is no z, yet the victim has traffic until the weights change. It gets the shortest backup.
  if (y === 0) return 0;
  const r = 1 - random(); // 12
  let l = 0;
  const chosen = x.findIndex((rate) => r <= (l += rate / y)); // 9-10, 13
  // Rounding can leave the last l just below 1.
  return chosen >= 0 ? chosen : x.findLastIndex((rate) => rate > 0);
}
