// The first lines of the page: what is being lost now, and what one more failure would do.
import { isLosing, presentText, reasonText, safetyWord } from "@sentinel/model/verdict";
import { listOf } from "@sentinel/model/wording";
import { verdictLine } from "../overview.ts";
import type { Status } from "./news.ts";
import type { Staleness } from "./notices.ts";
import { hasSwitches, type Heard, type Troubles } from "./troubles.ts";

const namesOf = (troubles: readonly { readonly name: string }[]): string =>
  listOf(
    troubles.map(({ name }) => name),
    4,
  );

/** Why a loss could go unseen. */
function doubtOf({ circuits, switches }: Troubles, stale: Staleness): string | undefined {
  if (stale.switches) return "the agent's news is old";
  if (switches.length > 0) return `nothing is sure of ${namesOf(switches)}`;
  const unsure = circuits.filter(({ state }) => state === "unknown" || state === "miscabled");
  return unsure.length > 0 ? `nothing is sure of ${namesOf(unsure)}` : undefined;
}

function presentLine(status: Status, troubles: Troubles, stale: Staleness): HTMLElement {
  const doubt = doubtOf(troubles, stale);
  const [headline, detail] = presentText(status, doubt);
  const tone = isLosing(status) ? "bad" : status.verdict && doubt === undefined ? "good" : "unsure";
  return verdictLine(tone, headline, `${detail}.`);
}

function planLine({ plan, figures }: Heard, { circuits }: Troubles): HTMLElement | undefined {
  const report = figures?.planId === plan?.id ? figures?.report : undefined;
  const verdict = plan?.verdict ?? report?.verdict;
  if (!plan || !verdict) return undefined;
  const planned = new Set(report?.failures.map(({ name }) => name));
  const missed = circuits.filter(({ name, state }) => (state === "down" || state === "miscabled") && planned.has(name));
  if (verdict.safe && missed.length > 0)
    return verdictLine("unsure", `Plan ${plan.id} no longer holds`, `it counts on ${namesOf(missed)}.`);
  return verdictLine(
    verdict.safe ? "good" : "bad",
    `${safetyWord(verdict.safe)} by plan ${plan.id}`,
    `${reasonText(verdict)}.`,
  );
}

export function verdictLines(heard: Heard, troubles: Troubles, stale: Staleness): HTMLElement[] {
  const { status } = heard;
  const lines = [hasSwitches(status) ? presentLine(status, troubles, stale) : undefined, planLine(heard, troubles)];
  return lines.filter((line) => line !== undefined);
}
