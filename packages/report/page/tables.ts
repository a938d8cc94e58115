// What each table of the page holds.
import { lossOf, lossText, strandedMbps } from "@sentinel/model/verdict";
import { count, listOf, percent, rate } from "@sentinel/model/wording";
import type { Report, ReportFailure, ReportLink, WorstCase } from "../src/model.ts";
import { button, html } from "./dom.ts";
import type { FailureCase, Victim, WeightChange } from "./failure-case.ts";
import { gauge } from "./scale.ts";
import type { Column, TableSpec } from "./table.ts";

export type PickFailure = (failure: { readonly name: string } | undefined) => void;

export function numberColumn<Row>(show: (value: number) => Node | string, unit?: string) {
  return (title: string, value: (row: Row) => number, hint?: string): Column<Row> => ({
    ...{ title, value, hint, unit },
    isNumber: true,
    show: (row) => show(value(row)),
  });
}

export const kindsFor = <Row>(): Record<"load" | "traffic" | "share", ReturnType<typeof numberColumn<Row>>> => ({
  load: numberColumn<Row>(gauge),
  traffic: numberColumn<Row>((mbps) => (mbps === 0 ? "–" : rate(mbps)), "Mbit/s"),
  share: numberColumn<Row>((share) => (Number.isFinite(share) ? percent(share) : "–"), "of 1"),
});

const hasRisks = ({ failures }: Report): boolean => failures.some(({ circuits }) => circuits !== undefined);

/** A long name breaks between its two switches. */
const nameColumn = (report: Report): Column<ReportFailure> => ({
  title: hasRisks(report) ? "Circuit or risk" : "Circuit",
  value: ({ name }) => name,
  show: ({ name, circuits }) =>
    html(
      "span",
      { class: "ends" },
      ...name.split(/(?<=--)/).map((end) => html("span", {}, end)),
      circuits && html("small", {}, ` (${count(circuits.length, "circuit")})`),
    ),
});

export const worstFirst = ({ failures }: Report): ReportFailure[] => failures.toSorted((a, b) => a.rank - b.rank);

export function failureTable(report: Report, onPick: PickFailure, title = "Failures"): TableSpec<ReportFailure> {
  const { load, traffic, share } = kindsFor<ReportFailure>();
  const hasLoss = report.failures.some(({ settled }) => lossOf(settled.verdict) > 0);
  const lost: Column<ReportFailure> = {
    ...traffic("Lost", ({ settled }) => lossOf(settled.verdict), "Once settled: with no path, cut off or congested"),
    show: ({ settled: { verdict } }) =>
      lossOf(verdict) > 0 ? html("em", { title: lossText(verdict) }, rate(lossOf(verdict))) : "–",
  };
  return {
    id: "failures",
    title,
    about: `${hasLoss ? "The loss and the" : "The"} peak utilisation with each circuit${hasRisks(report) ? " or risk" : ""} down. Pick one here or on the map.`,
    whenEmpty: "The network has no circuits.",
    rows: worstFirst(report),
    sortedBy: hasLoss ? 1 : 2,
    columns: [
      nameColumn(report),
      ...(hasLoss ? [lost] : []),
      load("Transient", ({ transient }) => transient.peak, "Backups active, baseline weights"),
      load("Settled", ({ settled }) => settled.peak, "Backups active, new weights"),
      ...(report.rescalingBaseline
        ? [load("Rescaling", ({ rescaling }) => rescaling?.peak ?? 0, "With no backups")]
        : []),
      share("Gap", ({ gap }) => gap, "How far the settled peak is above its proven lower bound"),
      ...(report.anyPathGap
        ? [share("Any path", ({ anyPathGap = 0 }) => anyPathGap, "The gap to a bound that holds for any tunnels")]
        : []),
    ],
    keywords: ({ links, circuits }) =>
      [...(circuits ? ["risk"] : []), ...links.map((link) => report.links[link].label)].join("\n"),
    onPick,
  };
}

export function upgradeTable({ links, failures }: Report, onPick: PickFailure): TableSpec<ReportLink> {
  const { load, traffic } = kindsFor<ReportLink>();
  const cause = (title: string, worst: (link: ReportLink) => WorstCase): Column<ReportLink> => {
    const failureOf = (link: ReportLink): ReportFailure | undefined =>
      failures.at(worst(link).failure ?? failures.length);
    return {
      title,
      value: (link) => failureOf(link)?.name,
      show: (link) =>
        failureOf(link) ? button({ class: "link" }, () => onPick(failureOf(link)), failureOf(link)?.name) : "–",
    };
  };
  return {
    id: "upgrades",
    title: "What to upgrade",
    about:
      "Each link at its worst, and the failure that causes it. The extra capacity would carry its settled load on today's routes; sentinel upgrade finds the least that will do.",
    whenEmpty: "The network has no links.",
    rows: links.toSorted((a, b) => b.worstSettled.utilization - a.worstSettled.utilization),
    sortedBy: 3,
    columns: [
      { title: "Link", value: ({ label }) => label },
      traffic("Capacity", ({ capacityMbps }) => capacityMbps),
      load("Baseline", ({ baseline }) => baseline),
      load("Worst settled", ({ worstSettled }) => worstSettled.utilization),
      cause("Settled cause", ({ worstSettled }) => worstSettled),
      load("Worst transient", ({ worstTransient }) => worstTransient.utilization),
      cause("Transient cause", ({ worstTransient }) => worstTransient),
      traffic(
        "Extra capacity",
        ({ capacityMbps, worstSettled }) => Math.max(0, worstSettled.utilization - 1) * capacityMbps,
      ),
    ],
  };
}

export function unprotectedTable(report: Report, onPick: PickFailure): TableSpec<ReportFailure> {
  const { failures, demandMbps } = report;
  const { traffic, share } = kindsFor<ReportFailure>();
  const lostIn = ({ settled }: ReportFailure): number => strandedMbps(settled.verdict);
  return {
    id: "unprotected",
    title: "Cannot be protected",
    about: "These have no way round. Only another circuit can help.",
    whenEmpty:
      report.unroutable.length > 0
        ? "No circuit is a bridge, but the flows below have no path at all."
        : "Nothing: every circuit has a way round.",
    rows: failures
      .filter((each) => each.cutOff !== undefined || lostIn(each) > 0)
      .sort((a, b) => lostIn(b) - lostIn(a)),
    sortedBy: 1,
    columns: [
      nameColumn(report),
      traffic("Lost", lostIn),
      share("Share of demand", (each) => lostIn(each) / demandMbps),
      {
        title: "Cuts off",
        value: ({ cutOff = [] }) => cutOff.join(" | "),
        show: ({ cutOff = [] }) => listOf(cutOff, 4),
      },
    ],
    onPick,
  };
}

export function unroutableTable({ unroutable }: Report): TableSpec<Report["unroutable"][number]> {
  const { traffic } = kindsFor<Report["unroutable"][number]>();
  return {
    id: "unroutable",
    title: "No path, even with no failure",
    whenEmpty: "Every flow has a path.",
    rows: unroutable,
    sortedBy: 2,
    columns: [
      { title: "Ingress", value: ({ ingress }) => ingress },
      { title: "Egress", value: ({ egress }) => egress },
      traffic("Demand", ({ rateMbps }) => rateMbps),
    ],
  };
}

function switchesOn({ links, switches }: Report, path: readonly number[]): string[] {
  return [links[path[0]].from, ...path.map((link) => links[link].to)].map((at) => switches[at].name);
}

const flowColumn = (report: Report): Column<{ tunnel: readonly number[] }> => ({
  title: "Flow",
  value: ({ tunnel }) => {
    const names = switchesOn(report, tunnel);
    return `${names[0]} to ${names[names.length - 1]}`;
  },
});

export function victimTable(
  report: Report,
  { victims }: FailureCase,
  onPick: (victim: Victim) => void,
): TableSpec<Victim> {
  const { traffic } = kindsFor<Victim>();
  return {
    id: "victims",
    title: "Victims",
    about: "The broken tunnels. Pick one to see it and its own backup on the map.",
    whenEmpty: "No tunnel in use crosses what is down.",
    rows: victims,
    sortedBy: 1,
    columns: [
      flowColumn(report),
      traffic("Transient", ({ transientMbps }) => transientMbps),
      traffic("Settled", ({ settledMbps }) => settledMbps),
      {
        title: "Backup",
        value: ({ backup }) => (backup ? switchesOn(report, backup).join(" → ") : "none: lost at the break"),
      },
    ],
    onPick,
  };
}

export function weightTable(report: Report, { weightChanges }: FailureCase): TableSpec<WeightChange> {
  const { traffic, share } = kindsFor<WeightChange>();
  return {
    id: "weights",
    title: "Changed weights",
    about: "What the pointer flip does to each tunnel's share of its flow.",
    whenEmpty: "No weight changes: the backups do it all.",
    rows: weightChanges,
    sortedBy: 1,
    columns: [
      flowColumn(report),
      traffic("Rate", ({ flowMbps }) => flowMbps),
      share("Before", ({ before }) => before),
      share("After", ({ after }) => after),
      {
        title: "Tunnel",
        value: ({ tunnel, kind }) => switchesOn(report, tunnel).join(" → ") + (kind === "whole" ? "" : ` (${kind})`),
      },
    ],
  };
}
