// The few figures that say how a running network stands.
import { isLosing } from "@sentinel/model/verdict";
import { count, listOf, rate } from "@sentinel/model/wording";
import type { Content } from "../dom.ts";
import { tile } from "../overview.ts";
import { gauge } from "../scale.ts";
import type { Stage } from "../stages.ts";
import type { Info, News, Plan, Status } from "./news.ts";
import type { Staleness } from "./notices.ts";
import { clockTime } from "./times.ts";
import { hasSwitches, type Troubles } from "./troubles.ts";

interface Tile {
  readonly id: string;
  readonly title: string;
  readonly figure: Content;
  readonly remark: string;
  readonly tone?: "bad" | "notable" | false;
}

/** Lost traffic loads no link, so a network that loses much of it has a low peak. */
function peakTile(stages: readonly Stage[], status: Status | undefined): Tile {
  const measured = stages.at(0);
  const head = { id: "peak", title: "Measured peak" };
  if (measured?.peak === undefined) return { ...head, figure: "–", remark: "no port has been read yet" };
  const where = measured.fullest === undefined ? "no traffic" : `on ${measured.fullest}`;
  if (!status || !isLosing(status)) return { ...head, figure: gauge(measured.peak), remark: where };
  return { ...head, figure: gauge(measured.peak), remark: `without the lost traffic; ${where}`, tone: "bad" };
}

/** A circuit is up only while an agent sees both of its ends. */
function circuitTile({ circuitCount }: Info, status: Status | undefined, { circuits }: Troubles, isOld: boolean): Tile {
  const head = { id: "circuits", title: "Circuits" };
  const known = circuits.filter(({ state }) => state !== "unknown");
  const troubled = new Set(known.map(({ name }) => name));
  const up = isOld ? 0 : (status?.upCircuits.filter((name) => !troubled.has(name)).length ?? 0);
  if (up === circuitCount) return { ...head, figure: `${up} up`, remark: "none down or drained" };

  const states = known.map(({ state }) => state);
  const unknown = circuitCount - up - known.length;
  const counts = [...new Set(states)].map((state) => `${states.filter((each) => each === state).length} ${state}`);
  const names = circuits.map(({ name }) => name);
  return {
    ...head,
    figure: [...counts, ...(unknown > 0 ? [`${unknown} unknown`] : [])].join(", "),
    remark: listOf(names, 3) || "no agent sees them",
    tone: states.some((state) => state !== "drained") ? "bad" : names.length > 0 && "notable",
  };
}

function switchTile({ switchCount }: Info, status: Status | undefined, { switches }: Troubles): Tile {
  const head = { id: "switches", title: "Switches in service" };
  if (!hasSwitches(status)) return { ...head, figure: "–", remark: `none of ${switchCount} is connected` };
  if (!status.active) return { ...head, figure: "–", remark: "only an active agent knows" };
  const figure = `${status.switches.length - switches.length} of ${status.switches.length}`;
  if (switches.length === 0) return { ...head, figure, remark: `all have plan ${status.planId}` };
  const names = switches.map(({ name }) => name);
  return { ...head, figure, remark: `all but ${listOf(names, 3)}`, tone: "bad" };
}

function caseTile(status: Status | undefined): Tile {
  const head = { id: "active-case", title: "Active case" };
  if (!status || status.planId === 0) return { ...head, figure: "–", remark: "no plan is in use" };
  if (status.activeCase === "") return { ...head, figure: "None", remark: "baseline weights" };
  return { ...head, figure: status.activeCase, remark: "its weights are in use", tone: "notable" };
}

function planTile(info: Info, status: Status | undefined, plans: readonly Plan[]): Tile {
  const active = plans.find((plan) => plan.active);
  const running = plans.find(({ state }) => state === "PLAN_STATE_RUNNING");
  const isInUse = status !== undefined && status.planId !== 0;
  const shown = isInUse ? { id: status.planId, revision: status.revision } : active;
  const head = {
    id: "plan",
    title: isInUse ? "Plan in use" : "Active plan",
    figure: shown ? `Plan ${shown.id}` : "None yet",
  };
  if (running)
    return { ...head, remark: `plan ${running.id}: ${running.jobsDone} of ${count(running.jobsTotal, "job")} done` };
  if (!shown) return { ...head, remark: "waiting for the first" };
  if (active && active.id !== shown.id) return { ...head, remark: `plan ${active.id} is to replace it` };
  return {
    ...head,
    remark: `for revision ${shown.revision}${shown.revision === info.revision ? ", the newest" : ` of ${info.revision}`}`,
  };
}

function demandTile(demands: News["demands"]): Tile {
  const head = { id: "measuring", title: "Measured demands" };
  if (!demands?.reportTime) return { ...head, figure: "–", remark: "no interval has ended yet" };
  const { totalMbps, staleCount, reportTime } = demands;
  const flows = count(demands.count, "flow");
  const remark = `${staleCount === 0 ? flows : `${staleCount} of ${flows} stale`}, at ${clockTime(reportTime)}`;
  return { ...head, figure: rate(totalMbps), remark, tone: staleCount > 0 && "notable" };
}

export function liveTiles(
  info: Info,
  news: News,
  troubles: Troubles,
  stages: readonly Stage[],
  stale: Staleness,
): HTMLElement[] {
  const status = news.status ?? undefined;
  const drawn = ({ id, title, figure, remark, tone }: Tile, isStale: boolean): HTMLElement => {
    const element = tile(isStale ? `${title} (stale)` : title, figure, remark);
    element.id = id;
    element.classList.toggle("stale", isStale);
    if (tone) element.classList.add(tone);
    return element;
  };
  return [
    !info.planOnly && drawn(peakTile(stages, status), stale.loads),
    drawn(circuitTile(info, status, troubles, stale.switches), stale.topology || stale.switches),
    !info.planOnly && drawn(switchTile(info, status, troubles), stale.switches),
    !info.planOnly && drawn(caseTile(status), stale.switches),
    drawn(planTile(info, status, news.plans ?? []), stale.plans || stale.switches),
    info.measureDemands === true && drawn(demandTile(news.demands), stale.topology),
  ].filter((element) => element !== false);
}
