import { caseJudge, casesOf, circuitNamesOf, judgePlan, linkLabel, packFailure, packFlows } from "@sentinel/model";
import { planOptionsFrom, risksOf, TableWalk } from "@sentinel/model";
import type { Verdict, WholeFailure, WholePlan } from "@sentinel/proto";
import { statesFinder } from "./case-states.ts";
import { layOut } from "./layout.ts";
import type { CaseDetails, Figures, Report, ReportFailure } from "./model.ts";
import { countsText } from "./network-size.ts";
import { pack } from "./pack.ts";
import { anyPathGapOf, anyPathGapsOf, gapOf, gapsOf, summarisePacked } from "./plan-summary.ts";
import { rescalingOf, startRescalingFlows } from "./rescaling.ts";
import { rounded } from "./rounding.ts";
import { Utilizations } from "./utilizations.ts";

function figuresOf(
  { maxUtilization, peakLink }: WholePlan["baseline"] | WholeFailure["transient"],
  verdict: Verdict,
): Figures {
  return { peak: maxUtilization, peakLink, verdict };
}

export async function gatherReport(plan: WholePlan, withRescaling: boolean, place = layOut): Promise<Report> {
  const { network, flows } = plan;
  const cases = casesOf(plan);
  const table = packFlows(network, flows);
  const options = planOptionsFrom(plan.options);
  const rescalingFlows = withRescaling ? startRescalingFlows({ network, flows: table, options }) : undefined;
  const packedFlows = pack(
    flows.map(
      ({ rateMbps, tunnels }) =>
        [rateMbps, tunnels.map(({ weight, links }) => [rounded(weight), links] as const)] as const,
    ),
  );
  const packed = { ...plan, flows: table, failures: plan.failures.map(packFailure) };
  const judge = caseJudge(packed);
  const judged = judgePlan(packed, judge);
  const summary = summarisePacked(packed, judged);
  const walk = new TableWalk(network, table);
  const statesOf = statesFinder(plan, packed, walk);
  const [transient, settled] = [new Utilizations(network, walk), new Utilizations(network, walk)];
  const cutOff = new Map(summary.unprotected.map((bridge) => [bridge.circuit, bridge.cutOff]));
  for (const risk of summary.risks) if (risk.cutOff.length > 0) cutOff.set(risk.name, risk.cutOff);

  const positions = new Map(cases.map(({ name }, position) => [name, position]));
  const ranks = new Map(judged.cases.map(({ name }, rank) => [name, rank]));

  const describe = ({ name, links, risk }: WholeFailure, position: number): ReportFailure => {
    const rank = ranks.get(name) ?? 0;
    const judgedCase = judged.cases[rank];
    const servedAt = positions.get(judgedCase.served.name) ?? position;
    const failure = cases[servedAt];
    const { transientMbps, settledMbps, routes } = statesOf(failure, servedAt);
    const changes = transient.changesIn(position, transientMbps);
    const settledChanges = settled.changesIn(position, settledMbps);
    return {
      name,
      rank,
      links,
      circuits: risk && circuitNamesOf(network, failure),
      transient: figuresOf(failure.transient, judge.verdictOn(judgedCase, "transient")),
      settled: figuresOf(failure.settled, judgedCase.verdict),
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
  const rescaled =
    rescalingFlows && rescalingOf(network, await rescalingFlows, [...plan.failures, ...risksOf(network)]);
  const switchAt = new Map(network.switches.map(({ name }, position) => [name, position]));
  const failureAt = new Map(plan.failures.map(({ name }, position) => [name, position]));
  return {
    verdict: judged.verdict,
    name: network.name,
    size: countsText(summary),
    demandMbps: summary.demandMbps,
    baseline: { ...figuresOf(plan.baseline, judge.baseline), gap: summary.baseline.gap },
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
