import { casesOf, circuitNamesOf, linkLabel, packFailure, packFlows, TableWalk } from "@sentinel/model";
import type { WholeFailure, WholePlan } from "@sentinel/proto";
import { statesFinder } from "./case-states.ts";
import { layOut } from "./layout.ts";
import type { CaseDetails, Figures, Report, ReportFailure } from "./model.ts";
import { countsText } from "./network-size.ts";
import { pack } from "./pack.ts";
import { anyPathGapOf, anyPathGapsOf, gapOf, gapsOf, summarisePacked } from "./plan-summary.ts";
import { rescalingOf, startRescalingFlows } from "./rescaling.ts";
import { rounded } from "./rounding.ts";
import { Utilizations } from "./utilizations.ts";

function figuresOf({ maxUtilization, peakLink, lostMbps }: WholeFailure["transient"]): Figures {
  return { peak: maxUtilization, peakLink, lostMbps };
}

export async function gatherReport(plan: WholePlan, withRescaling: boolean, place = layOut): Promise<Report> {
  const { network, flows } = plan;
  const cases = casesOf(plan);
  const table = packFlows(network, flows);
  const rescalingFlows = withRescaling ? startRescalingFlows({ network, flows: table }) : undefined;
  const packedFlows = pack(
    flows.map(
      ({ rateMbps, tunnels }) =>
        [rateMbps, tunnels.map(({ weight, links }) => [rounded(weight), links] as const)] as const,
    ),
  );
  const packed = { ...plan, flows: table, failures: plan.failures.map(packFailure) };
  const summary = summarisePacked(packed);
  const walk = new TableWalk(network, table);
  const statesOf = statesFinder(plan, packed, walk);
  const [transient, settled] = [new Utilizations(network, walk), new Utilizations(network, walk)];
  const cutOff = new Map(summary.unprotected.map((bridge) => [bridge.circuit, bridge.cutOff]));
  for (const risk of summary.risks) if (risk.cutOff.length > 0) cutOff.set(risk.name, risk.cutOff);

  const describe = (failure: WholeFailure, position: number): ReportFailure => {
    const { name, links, risk } = failure;
    const { transientMbps, settledMbps, routes } = statesOf(failure, position);
    const changes = transient.changesIn(position, transientMbps);
    const settledChanges = settled.changesIn(position, settledMbps);
    return {
      name,
      links,
      circuits: risk && circuitNamesOf(network, failure),
      transient: figuresOf(failure.transient),
      settled: figuresOf(failure.settled),
      lowerBound: failure.settled.lowerBound,
      gap: gapOf(failure.settled),
      anyPathGap: anyPathGapOf(failure),
      cutOff: cutOff.get(name),
      details: pack<CaseDetails>({
        transient: changes,
        settled: settledMbps === transientMbps ? undefined : settledChanges,
        ...routes,
      }),
    };
  };
  const failures = cases.map(describe);

  const { points, land } = await place(network);
  const rescaled = rescalingFlows && rescalingOf(network, await rescalingFlows, cases);
  const switchAt = new Map(network.switches.map(({ name }, position) => [name, position]));
  const failureAt = new Map(plan.failures.map(({ name }, position) => [name, position]));
  return {
    name: network.name,
    size: countsText(summary),
    demandMbps: summary.demandMbps,
    baseline: { ...figuresOf({ ...plan.baseline, lostMbps: 0 }), gap: summary.baseline.gap },
    gap: gapsOf(cases),
    anyPathGap: anyPathGapsOf(cases),
    switches: network.switches.map(({ name }, at) => ({ name, x: rounded(points[at].x), y: rounded(points[at].y) })),
    land,
    links: network.links.map((link, position) => ({
      from: switchAt.get(link.from) ?? 0,
      to: switchAt.get(link.to) ?? 0,
      label: linkLabel(link),
      failure: failureAt.get(link.circuit) ?? 0,
      capacityMbps: link.capacityMbps,
      baseline: settled.baseline[position],
      worstTransient: transient.worst[position],
      worstSettled: settled.worst[position],
    })),
    failures: failures.map((failure, at) => ({ ...failure, rescaling: rescaled?.cases[at] })),
    unroutable: summary.unroutable,
    rescalingBaseline: rescaled?.baseline,
    flows: packedFlows,
  };
}
