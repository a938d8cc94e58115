import { casesOf, circuitNamesOf, demandsOf, linkLabel, Walk } from "@sentinel/model";
import type { WholeFailure, WholePlan } from "@sentinel/proto";
import { Evaluator, SCHEMES, strandsIn, type Protection, type Verdict } from "@sentinel/schemes";
import { circuitRoutes, riskRoutes } from "./case-routes.ts";
import { layOut } from "./layout.ts";
import type { CaseDetails, Figures, Report, ReportFailure } from "./model.ts";
import { countsText } from "./network-size.ts";
import { Packer } from "./packer.ts";
import { anyPathGapOf, anyPathGapsOf, gapOf, gapsOf, summarisePlan } from "./plan-summary.ts";
import { rounded } from "./rounding.ts";
import { Utilizations } from "./utilizations.ts";

function figuresOf({ maxUtilization, peakLink, lostMbps }: WholeFailure["transient"] | Verdict): Figures {
  return { peak: maxUtilization, peakLink, lostMbps };
}

/** On tunnels of its own, as in `sentinel compare`: the plan's are not chosen to survive without backups. */
function rescalingFor({ network, flows }: WholePlan): Protection {
  return SCHEMES.rescaling({ network, demands: demandsOf(flows) }, {});
}

export async function gatherReport(plan: WholePlan, withRescaling: boolean): Promise<Report> {
  const { network, flows } = plan;
  const packer = new Packer();
  const packedFlows = packer.pack(
    flows.map(
      ({ rateMbps, tunnels }) =>
        [rateMbps, tunnels.map(({ weight, links }) => [rounded(weight), links] as const)] as const,
    ),
  );
  const summary = summarisePlan(plan);
  const evaluator = new Evaluator(network, flows);
  const [transient, settled] = [new Utilizations(evaluator), new Utilizations(evaluator)];
  const rescaling = withRescaling ? rescalingFor(plan) : undefined;
  const rescaled = rescaling && new Utilizations(rescaling.evaluator);
  const cutOff = new Map(summary.unprotected.map((bridge) => [bridge.circuit, bridge.cutOff]));
  for (const risk of summary.risks) if (risk.cutOff.length > 0) cutOff.set(risk.name, risk.cutOff);

  const describe = async (failure: WholeFailure, position: number): Promise<ReportFailure> => {
    const { name, links, risk } = failure;
    const judged = (walk: Walk): Verdict => evaluator.judge(failure, strandsIn(evaluator, failure, walk));
    const beforeFlip = Walk.through(plan, failure);
    const before = judged(beforeFlip);
    const hasFlip = failure.reweights.length > 0 || risk !== undefined;
    const after = hasFlip ? judged(Walk.through(plan, failure, failure)) : before;
    const rival = rescaling?.evaluator.judge(failure, rescaling.after(failure));
    return {
      name,
      links,
      circuits: risk && circuitNamesOf(network, failure),
      transient: figuresOf(failure.transient),
      settled: figuresOf(failure.settled),
      rescaling: rival && figuresOf(rival),
      lowerBound: failure.settled.lowerBound,
      gap: gapOf(failure.settled),
      anyPathGap: anyPathGapOf(failure),
      cutOff: cutOff.get(name),
      details: await packer.pack<CaseDetails>({
        transient: transient.changesIn(position, before),
        settled: settled.changesIn(position, after),
        rescaling: rescaled && rival ? rescaled.changesIn(position, rival) : [],
        ...(risk ? riskRoutes(evaluator, failure, beforeFlip) : circuitRoutes(evaluator, failure)),
      }),
    };
  };
  const failures: Promise<ReportFailure>[] = [];
  for (const [position, failure] of casesOf(plan).entries()) {
    await packer.room();
    failures.push(describe(failure, position));
  }

  const { points, land } = await layOut(network);
  const switchAt = new Map(network.switches.map(({ name }, position) => [name, position]));
  const failureAt = new Map(plan.failures.map(({ name }, position) => [name, position]));
  return {
    name: network.name,
    size: countsText(summary),
    demandMbps: summary.demandMbps,
    baseline: { ...figuresOf({ ...plan.baseline, lostMbps: 0 }), gap: summary.baseline.gap },
    gap: gapsOf(casesOf(plan)),
    anyPathGap: anyPathGapsOf(casesOf(plan)),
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
    failures: await Promise.all(failures),
    unroutable: summary.unroutable,
    rescalingBaseline: rescaled?.baseline,
    flows: await packedFlows,
  };
}
