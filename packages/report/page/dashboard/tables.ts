// What each of the dashboard's own tables holds.
import { lossOf } from "@sentinel/model/verdict";
import { count, rate } from "@sentinel/model/wording";
import { html, type Content } from "../dom.ts";
import { gauge } from "../scale.ts";
import type { Column, TableSpec } from "../table.ts";
import { kindsFor, numberColumn, type PickFailure } from "../tables.ts";
import { utilizationOf, type LinkLoad } from "./loads.ts";
import { addressOf, type Info, type News, type Plan, type Status } from "./news.ts";
import { clockTime, duration, msBetween } from "./times.ts";
import type { CircuitTrouble, SwitchTrouble, Troubles } from "./troubles.ts";

export type Trouble = CircuitTrouble | SwitchTrouble;
export type Failover = Status["failovers"][number];
type Demands = NonNullable<News["demands"]>;
export type Demand = Demands["listed"][number];

const tag = (text: string): Content => text !== "" && html("span", { class: `tag ${text.replaceAll(" ", "-")}` }, text);

const tagColumn = <Row>(title: string, value: (row: Row) => string): Column<Row> => ({
  title,
  value,
  show: (row) => tag(value(row)),
});

const timeColumn = <Row>(title: string, value: (row: Row) => string | undefined): Column<Row> => ({
  title,
  value,
  show: (row) => html("time", {}, clockTime(value(row))),
});

/** For a figure that some rows lack. */
const optionalColumn =
  <Row>(show: (value: number) => Content, unit?: string) =>
  (title: string, value: (row: Row) => number | undefined, hint?: string): Column<Row> => ({
    ...{ title, value, hint, unit },
    isNumber: true,
    show: (row) => {
      const figure = value(row);
      return figure === undefined ? "–" : show(figure);
    },
  });

export function troubleTable({ circuits, switches }: Troubles): TableSpec<Trouble> {
  return {
    id: "troubles",
    title: "Out of order",
    whenEmpty: "No circuit is down, drained or miscabled, and no switch is cut off or out of sync.",
    rows: [...switches, ...circuits],
    columns: [
      { title: "Circuit or switch", value: ({ name }) => name },
      tagColumn("State", ({ state }) => state),
      { title: "Detail", value: ({ detail }) => detail },
    ],
  };
}

export function failoverTable(failovers: readonly Failover[]): TableSpec<Failover> {
  const time = optionalColumn<Failover>(duration, "ms");
  return {
    id: "failovers",
    title: "Recent failovers",
    whenEmpty: "None since this agent became active.",
    rows: failovers,
    sortedBy: 1,
    columns: [
      { title: "Circuit", value: ({ circuit }) => circuit },
      timeColumn("At", (failover) => failover.time),
      numberColumn<Failover>(String)(
        "Pointers",
        ({ pointersFlipped }) => pointersFlipped,
        "The switches that changed their weights",
      ),
      time("Flipped in", ({ flipMs }) => flipMs, "From when the agent heard of it"),
      time("New plan in", ({ replanMs }) => replanMs, "Until a plan without the circuit was in use"),
    ],
  };
}

export function loadTable(
  loads: readonly LinkLoad[],
  { circuits }: Troubles,
  onPick: PickFailure,
): TableSpec<LinkLoad> {
  const states = new Map(circuits.map(({ name, state }) => [name, state]));
  const [load, traffic] = [optionalColumn<LinkLoad>(gauge), optionalColumn<LinkLoad>(rate, "Mbit/s")];
  const measured = (row: LinkLoad): number | undefined => utilizationOf(row, "measuredMbps");
  return {
    id: "loads",
    title: "Links",
    about:
      "Each link's measured beside its planned load. They are apart if they differ by more than a tenth of its capacity.",
    whenEmpty: "No plan is in use.",
    rows: loads.toSorted((a, b) => (measured(b) ?? -1) - (measured(a) ?? -1)),
    sortedBy: 1,
    columns: [
      { title: "Link", value: ({ label }) => label },
      load("Measured", measured, "By the counter of the sending port"),
      load("Planned", (row) => utilizationOf(row, "plannedMbps"), "With what is down, and the weights in use"),
      traffic("Rate", ({ measuredMbps }) => measuredMbps),
      traffic("Capacity", ({ capacityMbps }) => capacityMbps),
      tagColumn("State", ({ circuit, remark }) => states.get(circuit) ?? remark),
    ],
    keywords: ({ circuit }) => circuit,
    onPick: ({ circuit }) => onPick({ name: circuit }),
  };
}

export function planTable(plans: readonly Plan[], inUse: number | undefined): TableSpec<Plan> {
  const [whole, load] = [numberColumn<Plan>(String), optionalColumn<Plan>(gauge)];
  const stateOf = ({ id, state, pinned, active }: Plan): string => {
    if (state !== "PLAN_STATE_READY") return state === "PLAN_STATE_FAILED" ? "failed" : "running";
    return pinned ? "pinned" : id === inUse ? "in use" : active ? "active" : "";
  };
  const tookMs = ({ startTime, endTime, timings }: Plan): number | undefined =>
    startTime && endTime ? msBetween(startTime, endTime) + (timings?.baselineMs ?? 0) : undefined;
  return {
    id: "plans",
    title: "Plan history",
    whenEmpty: "The network has no plan yet.",
    rows: plans,
    sortedBy: 0,
    columns: [
      whole("Plan", ({ id }) => id),
      whole("Revision", ({ revision }) => revision),
      tagColumn("State", stateOf),
      optionalColumn<Plan>((mbps) => (mbps > 0 ? html("em", {}, rate(mbps)) : "nothing"), "Mbit/s")(
        "Loses",
        ({ verdict }) => verdict?.worst && lossOf(verdict.worst),
        "Under its worst failure",
      ),
      timeColumn("Made", ({ endTime }) => endTime),
      optionalColumn<Plan>(duration, "ms")("Took", tookMs, "With its baseline"),
      load("Baseline", ({ baselineUtilization }) => baselineUtilization, "The peak with no failure"),
      load(
        "Worst",
        (plan) => (plan.worstCircuit === "" ? undefined : plan.worstUtilization),
        "The highest settled peak",
      ),
      { title: "Worst failure", value: ({ worstCircuit, error }) => error || worstCircuit },
    ],
  };
}

export function demandTable({ listed, count: all }: Demands): TableSpec<Demand> {
  const some = listed.length < all ? ` Of ${count(all, "flow")}, these are the stale ones and then the largest.` : "";
  return {
    id: "demands",
    title: "Measured demands",
    about: `Each flow's last good rate. A stale one had no good figure in the last interval, and keeps an older one.${some}`,
    whenEmpty: "No flow has been measured yet.",
    rows: listed,
    columns: [
      { title: "Flow", value: ({ ingress, egress }) => `${ingress} to ${egress}` },
      kindsFor<Demand>().traffic("Rate", ({ rateMbps }) => rateMbps),
      timeColumn("Measured", ({ measureTime }) => measureTime),
      tagColumn("State", ({ stale }) => (stale ? "stale" : "")),
    ],
  };
}

export function networkTable(networks: readonly Info[]): TableSpec<Info> {
  const whole = numberColumn<Info>((value) => value.toLocaleString("en"));
  const alarming = numberColumn<Info>((value) => (value === 0 ? "–" : html("em", {}, String(value))));
  return {
    id: "networks",
    title: "Networks",
    whenEmpty:
      'The cluster has no network yet. Give it one with "sentinel network put NAME FILE", and it will show here.',
    rows: networks,
    columns: [
      {
        title: "Network",
        value: ({ name }) => name,
        show: ({ name }) => html("a", { href: addressOf("", { network: name }).href }, name),
      },
      whole("Switches", ({ switchCount }) => switchCount),
      whole("Circuits", ({ circuitCount }) => circuitCount),
      alarming("Down", ({ downCircuits }) => downCircuits.length),
      alarming("Drained", ({ drainedCircuits }) => drainedCircuits.length),
      whole("Demands", ({ demandCount }) => demandCount),
      whole("Revision", ({ revision }) => revision),
      timeColumn("Changed", ({ updateTime }) => updateTime),
      {
        title: "Kind",
        value: ({ planOnly, measureDemands }) =>
          planOnly ? "for planning only" : measureDemands ? "demands are measured" : "",
      },
    ],
  };
}
