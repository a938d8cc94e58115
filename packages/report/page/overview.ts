import { count, isOverloaded, percent, rate } from "@sentinel/model/wording";
import type { Report } from "../src/model.ts";
import { html, type Content } from "./dom.ts";
import { gauge } from "./scale.ts";
import { worstFirst } from "./tables.ts";

export const tile = (title: string, figure: Content, remark: string): HTMLElement =>
  html(
    "div",
    { class: "card tile" },
    html("dt", {}, title),
    html("dd", {}, html("b", {}, figure), html("span", { title: remark }, remark)),
  );

/** The few figures that say how a plan stands. */
export function planTiles(report: Report): HTMLElement {
  const { baseline, failures, gap, anyPathGap, links } = report;
  const worst = worstFirst(report).at(0);
  const overloading = (state: "transient" | "settled"): number =>
    failures.filter((each) => isOverloaded(each[state].peak)).length;
  const splitting = failures.filter(({ cutOff }) => cutOff !== undefined);
  const risks = splitting.filter(({ circuits }) => circuits).length;
  const counted = failures.filter(({ cutOff, circuits }) => cutOff ?? !circuits);
  const mostLostMbps = counted.reduce((most, { settled }) => Math.max(most, settled.lostMbps), 0);
  const where = baseline.peakLink === undefined ? "no traffic" : `on ${links[baseline.peakLink].label}`;
  return html(
    "dl",
    {},
    tile("Baseline peak", gauge(baseline.peak), where),
    worst && tile("Worst settled peak", gauge(worst.settled.peak), `with ${worst.name} down`),
    tile(
      "Failures that overload a link",
      `${overloading("settled")} of ${failures.length}`,
      `${overloading("transient")} before the weights change`,
    ),
    tile(
      "Cannot be protected",
      count(splitting.length - risks, "circuit") + (risks > 0 ? `, ${count(risks, "risk")}` : ""),
      mostLostMbps > 0 ? `the worst loses ${rate(mostLostMbps)}` : "every failure has a way round",
    ),
    tile(
      "Gap to the bound",
      `${percent(gap.mean)} on average`,
      `${percent(gap.worst)} at worst; baseline ${percent(baseline.gap)}${anyPathGap ? `; on any path ${percent(anyPathGap.worst)} at worst` : ""}`,
    ),
  );
}
