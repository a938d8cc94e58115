// What a gate makes of a plan that is not safe.
import type { Network, Verdict } from "@sentinel/proto";
import { casesNamed } from "./circuit-names.ts";
import type { JudgedPlan } from "./plan-verdict.ts";
import { lossOf, lossText } from "./verdict.ts";
import { count, listOf } from "./wording.ts";

/** The circuits and risks whose failure may lose traffic, or true for all loss, that with no failure included. */
export type AllowedLoss = true | ReadonlySet<string>;

/** From the names that a user has given. */
export const allowedLossIn = (network: Network, names: true | readonly string[] = []): AllowedLoss =>
  names === true || new Set(casesNamed(network, names).map(({ name }) => name));

/**
 * The loss that is not allowed, in words, if there is any. Where there is a limit on the peak, that limit alone judges
 * congestion, so one above 1 accepts some.
 */
export function lossBeyond(
  allowed: AllowedLoss,
  { verdict, cases }: JudgedPlan,
  hasPeakLimit: boolean,
): string | undefined {
  if (allowed === true) return undefined;
  const counted = (state: Verdict): Verdict => (hasPeakLimit ? { ...state, congestionMbps: 0 } : state);
  const baseline = counted(verdict.baseline);
  const lossy = cases
    .map(({ name, verdict: state }) => ({ name, state: counted({ ...state, noPathMbps: 0 }) }))
    .filter(({ name, state }) => !allowed.has(name) && lossOf(state) > 0)
    .sort((a, b) => lossOf(b.state) - lossOf(a.state));
  const names = listOf(
    lossy.map(({ name }) => name),
    5,
  );
  const clauses = [
    ...(lossOf(baseline) > 0 ? [`with no failure, ${lossText(baseline)}`] : []),
    ...(lossy.length > 0
      ? [`under ${count(lossy.length, "failure")} (${names}), at worst ${lossText(lossy[0].state)}`]
      : []),
  ];
  return clauses.length > 0 ? `traffic is lost: ${clauses.join("; ")}` : undefined;
}
