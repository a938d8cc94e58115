import { lossOf, reasonText, safetyWord, strandedMbps } from "@sentinel/model/verdict";
import { count, isOverloaded, percent, rate, ratio } from "@sentinel/model/wording";
import type { Report, ReportFailure } from "../src/model.ts";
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

export const verdictLine = (tone: "good" | "bad" | "unsure", headline: string, detail: string): HTMLElement =>
  html("p", { class: `verdict ${tone}` }, html("b", {}, `${headline}:`), ` ${detail}`);

export function planVerdictLine({ verdict, upgrade, scope = [] }: Report): HTMLElement {
  const headline = safetyWord(verdict.safe) + (upgrade?.upgrades.length ? " once upgraded" : "");
  return verdictLine(verdict.safe ? "good" : "bad", headline, [`${reasonText(verdict)}.`, ...scope].join(" "));
}

function worstTile({ name, settled: { peak, verdict } }: ReportFailure): HTMLElement {
  return lossOf(verdict) > 0
    ? tile("Worst failure", html("em", {}, `loses ${rate(lossOf(verdict))}`), `with ${name} down; peak ${ratio(peak)}`)
    : tile("Worst settled peak", gauge(peak), `with ${name} down`);
}

function unprotectedTile({ failures, verdict: { baseline } }: Report): HTMLElement {
  const splitting = failures.filter(({ cutOff }) => cutOff !== undefined);
  const risks = splitting.filter(({ circuits }) => circuits).length;
  const mostMbps = failures.reduce((most, { settled }) => Math.max(most, strandedMbps(settled.verdict)), 0);
  const remarks = [
    ...(baseline.noPathMbps > 0 ? [`${rate(baseline.noPathMbps)} has no path at all`] : []),
    ...(mostMbps > 0 ? [`the worst loses ${rate(mostMbps)}`] : []),
  ];
  return tile(
    "Cannot be protected",
    count(splitting.length - risks, "circuit") + (risks > 0 ? `, ${count(risks, "risk")}` : ""),
    remarks.join("; ") || (splitting.length > 0 ? "none of them cuts traffic off" : "every failure has a way round"),
  );
}

/** The few figures that say how a plan stands. */
export function planTiles(report: Report): HTMLElement {
  const { baseline, failures, gap, anyPathGap, links, verdict } = report;
  const worst = worstFirst(report).at(0);
  const where = baseline.peakLink === undefined ? "no traffic" : `on ${links[baseline.peakLink].label}`;
  return html(
    "dl",
    {},
    tile("Baseline peak", gauge(baseline.peak), where),
    worst && worstTile(worst),
    tile(
      "Failures that overload a link",
      `${failures.filter(({ settled }) => isOverloaded(settled.peak)).length} of ${failures.length}`,
      `${verdict.transientOverloadCount} before the weights change`,
    ),
    unprotectedTile(report),
    tile(
      "Gap to the bound",
      `${percent(gap.mean)} on average`,
      `${percent(gap.worst)} at worst; baseline ${percent(baseline.gap)}${anyPathGap ? `; on any path ${percent(anyPathGap.worst)} at worst` : ""}`,
    ),
  );
}
