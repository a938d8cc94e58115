// The circuits and switches that are not as they should be.
import type { Chart, PlanFigures } from "@sentinel/report/news";
import type { CircuitMark, Marks } from "../marks.ts";
import type { Info, Plan, Status } from "./news.ts";

export interface CircuitTrouble {
  readonly name: string;
  readonly state: CircuitMark;
  readonly detail: string;
}

export interface SwitchTrouble {
  readonly name: string;
  readonly state: "cut off" | "not connected" | "out of sync";
  readonly detail: string;
}

export interface Troubles {
  readonly circuits: readonly CircuitTrouble[];
  readonly switches: readonly SwitchTrouble[];
}

/** What the page has heard of a network. */
export interface Heard {
  readonly info: Info;
  readonly status: Status | undefined;
  /** The one in use, or else the active one. */
  readonly plan: Plan | undefined;
  readonly figures: PlanFigures | undefined;
  readonly chart: Chart | undefined;
}

/** Whether switches run the network, or have done so. Until then, none of them is missed. */
export const hasSwitches = (status: Status | undefined): status is Status =>
  status !== undefined && (status.planId !== 0 || status.switches.some(({ connected }) => connected));

const portText = (end: Status["miscabled"][number]["at"]): string =>
  end ? `${end.switch} port ${end.port}` : "nowhere";

/** Until an active agent has switches nothing is known of any circuit, and no one of them stands out. */
function unseenCircuits(status: Status | undefined, chart: Chart | undefined): string[] {
  if (!hasSwitches(status) || !status.active || !chart) return [];
  const up = new Set(status.upCircuits);
  return chart.circuits.map(({ name }) => name).filter((name) => !up.has(name));
}

/** The agent knows of a failure first, and topology also knows of those that an operator has reported. */
function circuitTroubles({ info, status, figures, chart }: Heard): CircuitTrouble[] {
  const { downCircuits = [], unreportedCircuits = [], miscabled = [] } = hasSwitches(status) ? status : {};
  const planned = new Set(figures?.report.failures.map(({ name }) => name));
  const placeInPlan = (name: string): string =>
    figures ? `plan ${figures.planId} ${planned.has(name) ? "still counts on it" : "does without it"}` : "";
  const whyDown = (name: string): string => {
    if (info.drainedCircuits.includes(name)) return "also drained";
    if (!unreportedCircuits.includes(name)) return placeInPlan(name);
    return downCircuits.includes(name)
      ? "topology has yet to take it in"
      : "up again, which topology has yet to take in";
  };
  // The gravest first, as each circuit is listed once.
  const all: CircuitTrouble[] = [
    ...miscabled.map(({ circuit, at, expected, found }): CircuitTrouble => {
      const detail = `${portText(at)} leads to ${portText(found)}, not to ${portText(expected)}`;
      return { name: circuit, state: "miscabled", detail };
    }),
    ...[...downCircuits, ...info.downCircuits].map((name): CircuitTrouble => ({
      name,
      state: "down",
      detail: whyDown(name),
    })),
    ...info.drainedCircuits.map((name): CircuitTrouble => ({ name, state: "drained", detail: placeInPlan(name) })),
    ...unseenCircuits(status, chart).map((name): CircuitTrouble => ({
      name,
      state: "unknown",
      detail: "not seen from both ends",
    })),
  ];
  const listed = new Set<string>();
  return all.filter(({ name }) => !listed.has(name) && listed.add(name));
}

function switchTroubles({ switches, planId, awaitedSwitches, active }: Status): SwitchTrouble[] {
  return switches.flatMap(({ name, connected, confirmedPlanId, refusal }): SwitchTrouble[] => {
    if (!connected)
      return [
        { name, state: "not connected", detail: awaitedSwitches.includes(name) ? "the new plan waits for it" : "" },
      ];
    // A standby knows only which are connected.
    if (!active || (refusal === "" && planId !== 0 && confirmedPlanId === planId)) return [];
    const held = confirmedPlanId === 0 ? "has no known plan" : `has plan ${confirmedPlanId}`;
    return [{ name, state: "out of sync", detail: refusal === "" ? held : `has refused: ${refusal}` }];
  });
}

export function troublesOf(heard: Heard): Troubles {
  const { status, plan } = heard;
  const cutOff = status?.verdict ? status.cutOffSwitches : (plan?.verdict?.cutOffSwitches ?? []);
  const others = hasSwitches(status) ? switchTroubles(status) : [];
  const also = new Map(others.map(({ name, state }) => [name, `, and ${state}`]));
  return {
    circuits: circuitTroubles(heard),
    switches: [
      ...cutOff.map((name): SwitchTrouble => ({
        name,
        state: "cut off",
        detail: `no path to the rest${also.get(name) ?? ""}`,
      })),
      ...others.filter(({ name }) => !cutOff.includes(name)),
    ],
  };
}

export const marksOf = ({ circuits, switches }: Troubles): Marks => ({
  circuits: new Map(circuits.map(({ name, state }) => [name, state])),
  switches: new Map(switches.map(({ name, state }) => [name, state])),
  cutOff: switches.filter(({ state }) => state === "cut off").map(({ name }) => name),
});
