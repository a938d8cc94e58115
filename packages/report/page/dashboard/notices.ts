// What the viewer must know before trusting the page: which of it is stale, and what is held up.
import type { Gap } from "@sentinel/report/news";
import type { Contact } from "./feed.ts";
import type { News, Received } from "./news.ts";
import { clockTime, msBetween } from "./times.ts";
import { hasSwitches } from "./troubles.ts";

/** One late reading is no cause for alarm. */
const READINGS_MISSED = 3;
const LEAST_LOAD_AGE_MS = 3000;

export interface Notice {
  readonly kind: "stale" | "warning" | "remark";
  readonly headline: string;
  readonly detail: string;
}

/** Which parts of the page are out of date. */
export type Staleness = Readonly<Record<"topology" | "plans" | "switches" | "loads", boolean>>;

const GAPS: Readonly<Record<Gap["source"], readonly [headline: string, effect: string]>> = {
  topology: ["The dashboard has lost topology.", "Networks, drains and demands"],
  "failure-planner": ["The dashboard has lost the failure planner.", "Plans and what-ifs"],
  "switch-agent": ["The dashboard has lost the switch agents.", "Circuits, switches and loads"],
  "active-agent": ["No agent is active.", "Circuits, switches and loads"],
};

/** One for each source. The agents have nothing to say of a network that is never installed. */
function gapsIn({ clusterGaps = [], gaps = [], info }: News): Received<Gap>[] {
  const bySource = new Map([...clusterGaps, ...gaps].map((gap) => [gap.source, gap]));
  return [...bySource.values()].filter(({ source }) => !(info?.planOnly && source.endsWith("agent")));
}

function areLoadsOld({ loads, pulse }: News): boolean {
  if (!loads?.time || !pulse) return false;
  return msBetween(loads.time, pulse.time) > Math.max(LEAST_LOAD_AGE_MS, READINGS_MISSED * pulse.measureMs);
}

export function stalenessOf(news: News, { state }: Contact): Staleness {
  const isLost = (...sources: Gap["source"][]): boolean =>
    state === "lost" || gapsIn(news).some(({ source }) => sources.includes(source));
  const switches = isLost("switch-agent", "active-agent");
  return {
    topology: isLost("topology"),
    plans: isLost("failure-planner"),
    switches,
    loads: switches || areLoadsOld(news),
  };
}

function staleNotices(news: News, contact: Contact): Notice[] {
  const stale = (headline: string, detail: string): Notice => ({ kind: "stale", headline, detail });
  if (contact.state === "lost") {
    const age = news.pulse ? `All that it shows is from ${clockTime(news.pulse.time)}. ` : "";
    const { refusal } = contact;
    const next = refusal?.needsLogin
      ? "Reload it to log in again"
      : `It keeps trying${refusal ? ` (${refusal.text})` : ""}`;
    return [stale("This page has lost the dashboard.", `${age}${next}.`)];
  }
  const notices = gapsIn(news).map(({ source, since, reason }) => {
    const [headline, effect] = GAPS[source];
    return stale(headline, `${effect} have not been updated since ${clockTime(since)} (${reason}).`);
  });
  if (areLoadsOld(news) && !stalenessOf(news, contact).switches)
    notices.push(stale("The loads are old.", `The agent last read the ports at ${clockTime(news.loads?.time)}.`));
  return notices;
}

function networkNotices({ info, status, plans = [], chart, figures }: News): Notice[] {
  if (!info) return [];
  const notices: Notice[] = [];
  const add = (kind: Notice["kind"], headline: string, detail: string | undefined): unknown =>
    detail && notices.push({ kind, headline, detail });
  if (hasSwitches(status ?? undefined)) add("warning", "The active plan is held up:", status?.error);
  else if (info.planOnly) add("remark", "This network is for planning only.", "The loads are those of its plan.");
  else if (status?.error) add("remark", "No switch can run this network:", status.error);
  else if (status) add("remark", "No switch is connected.", "Until one is, the loads are those of the plan.");
  const finished = plans.find(({ state }) => state !== "PLAN_STATE_RUNNING");
  add("warning", `Plan ${finished?.id ?? 0} has failed:`, finished?.error);
  const pinned = plans.find((plan) => plan.pinned);
  if (pinned)
    add("warning", `Plan ${pinned.id} is pinned.`, "Its backups work, but no new plan goes in after a failure.");
  add("warning", "Topology has not taken the measured demands in:", status?.measuring?.error);
  add("warning", "The map could not be drawn:", chart?.fault);
  add("warning", "The plan's what-ifs could not be worked out:", figures?.fault);
  return notices;
}

export const noticesOf = (news: News, contact: Contact): Notice[] => [
  ...staleNotices(news, contact),
  ...networkNotices(news),
];
