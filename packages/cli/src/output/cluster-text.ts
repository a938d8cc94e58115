// The cluster's answers, for a person.
import { count, listOf, presentText, rate, ratio, verdictText } from "@sentinel/model";
import type {
  GetAgentStatusResponse,
  GetFlowResponse,
  NamedPath,
  NetworkInfo,
  PlanInfo,
  SwitchPort,
} from "@sentinel/proto/api";
import { loadsText, measuringText } from "./measured-text.ts";
import { section, table } from "./text.ts";

const ms = (value: number | undefined): string => (value === undefined ? "-" : `${value.toFixed(1)} ms`);
const portText = (end: SwitchPort | undefined): string => (end ? `port ${end.port} of ${end.switch}` : "-");

export function networkLine(info: NetworkInfo | undefined): string {
  if (!info) return "";
  const { name, revision, switchCount, circuitCount, demandCount, downCircuits, drainedCircuits, planOnly } = info;
  return [
    `${name}, revision ${revision}: ${count(switchCount, "switch", "switches")}, ${count(circuitCount, "circuit")}, ${count(demandCount, "demand")}`,
    ...(downCircuits.length > 0 ? [`down: ${listOf(downCircuits, 6)}`] : []),
    ...(drainedCircuits.length > 0 ? [`drained: ${listOf(drainedCircuits, 6)}`] : []),
    ...(info.measureDemands
      ? [`demands are measured${info.headroom ? `, with a headroom of ${info.headroom}` : ""}`]
      : []),
    ...(planOnly ? ["for planning only"] : []),
  ].join("; ");
}

export function planLine(info: PlanInfo | undefined): string {
  if (!info) return "no plan";
  const mark = info.pinned ? " (pinned)" : info.active ? " (active)" : "";
  return `plan ${info.id}${mark}, for revision ${info.revision}: ${planState(info)}`;
}

function planState(info: PlanInfo): string {
  const { state, error, jobsDone, jobsTotal, mendedCount, baselineUtilization, worstUtilization, verdict } = info;
  if (state === "PLAN_STATE_RUNNING") return `${jobsDone} of ${count(jobsTotal, "job")} done`;
  if (state === "PLAN_STATE_FAILED") return `failed: ${error}`;
  // A plan that an earlier release has stored has no verdict, and ranks its failures by their peaks.
  const fullest = verdict ? info.peakCircuit : info.worstCircuit;
  const worst = fullest === "" ? "" : `, and ${ratio(worstUtilization)} if ${fullest} fails`;
  const mended = mendedCount === 0 ? "" : `, with ${count(mendedCount, "case")} mended`;
  const safety = verdict ? `${verdict.safe ? "safe" : verdictText(verdict)}; ` : "";
  return `${safety}peak ${ratio(baselineUtilization)}${worst}${mended}`;
}

export function flowText({ planId, rateMbps, tunnels, failures, risks }: GetFlowResponse): string[] {
  const pathText = (path: NamedPath | undefined): string => path?.switches.join(" -> ") ?? "lost";
  const failureRows = failures.flatMap(({ circuit, backups, weights }) =>
    backups.map(({ tunnelId, path }, at) => [
      at === 0 ? circuit : "",
      at === 0 ? weights.map(ratio).join(" ") : "",
      String(tunnelId),
      pathText(path),
    ]),
  );
  const riskRows = risks.flatMap(({ name, settled }) =>
    settled.map(({ weight, path, arrives }, at) => [
      at === 0 ? name : "",
      ratio(weight),
      arrives ? pathText(path) : "cut off",
    ]),
  );
  return [
    `${rate(rateMbps)} in plan ${planId}`,
    "",
    ...table([
      ["Tunnel", "weight", "path"],
      ...tunnels.map(({ id, weight, path }) => [String(id), ratio(weight), pathText(path)]),
    ]),
    "",
    ...table([["Failure", "weights", "tunnel", "backup"], ...failureRows]),
    ...(riskRows.length > 0 ? ["", ...table([["Risk", "weight", "settled route"], ...riskRows])] : []),
  ];
}

export function statusText(status: GetAgentStatusResponse): string[] {
  const { active, planId, revision, error, switches, activeCase, downCircuits, failovers, flows } = status;
  const { awaitedSwitches, unreportedCircuits, measuring, loads, planVerdict } = status;
  const behind = switches.filter(
    ({ connected, confirmedPlanId }) => !connected || confirmedPlanId !== planId || planId === 0,
  );
  const unseen = switches.filter(({ connected }) => !connected).length;
  const doubt =
    behind.length > 0 ? `${count(behind.length, "switch is", "switches are")} not known to have the plan` : undefined;
  return [
    presentText(status, planId === 0 ? undefined : doubt).join(": "),
    ...(planVerdict ? [verdictText(planVerdict, planId === 0 ? " by its active plan" : ` by plan ${planId}`)] : []),
    "",
    ...table([
      ["Agent", active ? "active" : "only a standby answers"],
      ["Plan", planId === 0 ? "none installed" : `${planId}, for revision ${revision}`],
      ...(error === "" ? [] : [["Held up", error]]),
      ...(awaitedSwitches.length === 0
        ? []
        : [
            [
              "Waiting for",
              `${listOf(awaitedSwitches, 6)}; mend the control channel, or give up that traffic with "network drain"`,
            ],
          ]),
      ...(unreportedCircuits.length === 0 ? [] : [["Unreported", listOf(unreportedCircuits, 6)]]),
      [
        "Switches",
        `${switches.filter(({ connected }) => connected).length} of ${switches.length} connected, ${switches.length - behind.length} with the plan`,
      ],
      ["Down", listOf(downCircuits, 6) || (unseen > 0 ? "nothing that a connected switch can see" : "nothing")],
      ["Up", `${count(status.upCircuits.length, "circuit")}, seen from both ends`],
      ["Weights", activeCase === "" ? "the baseline's" : `for ${activeCase}`],
      ...(measuring ? [["Demands", measuringText(measuring)]] : []),
      ...(flows ? [["Flows", `${flows.upCount} up, ${flows.unknownCount} unknown, ${flows.brokenCount} broken`]] : []),
    ]),
    ...section(
      ["Without the plan", ""],
      behind.map(({ name, connected, confirmedPlanId, refusal }) => [
        name,
        connected ? refusal || `has ${confirmedPlanId === 0 ? "none" : `plan ${confirmedPlanId}`}` : "not connected",
      ]),
    ),
    ...section(
      ["Miscabled", "the cable in", "should lead to", "leads to"],
      status.miscabled.map(({ circuit, at, expected, found }) => [circuit, ...[at, expected, found].map(portText)]),
    ),
    ...section(
      ["Broken flows", "cause"],
      flows?.broken.map(({ ingress, egress, cause }) => [`${ingress} to ${egress}`, cause]) ?? [],
    ),
    ...section(
      ["Failovers", "at", "pointers", "flipped in", "new plan in"],
      failovers.map((each) => [
        each.circuit,
        each.time?.toISOString() ?? "",
        String(each.pointersFlipped),
        ms(each.flipMs),
        ms(each.replanMs),
      ]),
    ),
    ...(loads.length > 0 ? ["", ...loadsText(loads)] : []),
  ];
}
