import { gzipSync } from "node:zlib";
import { casesOf, circuitNamesOf, demandsOf, linkLabel, Walk } from "@sentinel/model";
import type { WholeFailure, WholePlan } from "@sentinel/proto";
import { Evaluator, SCHEMES, strandsIn, type Protection, type Verdict } from "@sentinel/schemes";
import { circuitRoutes, riskRoutes, rounded } from "./case-routes.ts";
import { layOut } from "./layout.ts";
import type { CaseDetails, Changes, Figures, Packed, Report, ReportFailure, WorstCase } from "./model.ts";
import { countsText } from "./network-size.ts";
import { gapOf, gapsOf, summarisePlan } from "./plan-summary.ts";

const pack = <Value>(value: Value): Packed<Value> => gzipSync(JSON.stringify(value)).toString("base64");

function figuresOf({ maxUtilization, peakLink, lostMbps }: WholeFailure["transient"] | Verdict): Figures {
  return { peak: maxUtilization, peakLink, lostMbps };
}

/** On tunnels of its own, as in `sentinel compare`: the plan's are not chosen to survive without backups. */
function rescalingFor({ network, flows }: WholePlan): Protection {
  return SCHEMES.rescaling({ network, demands: demandsOf(flows) }, {});
}

/** The utilisation of each link under one scheme, with no failure and as failures change it. */
class Utilizations {
  readonly baseline: number[];
  /** By link, over the failures seen. */
  readonly worst: WorstCase[];
  readonly #capacityMbps: Float64Array;

  constructor(evaluator: Evaluator) {
    this.#capacityMbps = evaluator.graph.capacityMbps;
    this.baseline = Array.from(evaluator.baseline().loadMbps, (load, link) => rounded(load / this.#capacityMbps[link]));
    this.worst = this.baseline.map((utilization) => ({ utilization }));
  }

  changesIn(failure: number, { loadMbps }: Verdict): Changes {
    const changes: [number, number][] = [];
    loadMbps.forEach((load, link) => {
      const exact = load / this.#capacityMbps[link];
      if (Math.abs(exact - this.baseline[link]) <= 1e-5 * exact) return;
      const utilization = rounded(exact);
      if (utilization > this.worst[link].utilization) this.worst[link] = { utilization, failure };
      changes.push([link, Number(utilization.toFixed(4))]);
    });
    return changes;
  }
}

export async function gatherReport(plan: WholePlan, withRescaling: boolean): Promise<Report> {
  const { network, flows } = plan;
  const summary = summarisePlan(plan);
  const evaluator = new Evaluator(network, flows);
  const [transient, settled] = [new Utilizations(evaluator), new Utilizations(evaluator)];
  const rescaling = withRescaling ? rescalingFor(plan) : undefined;
  const rescaled = rescaling && new Utilizations(rescaling.evaluator);
  const cutOff = new Map(summary.unprotected.map((bridge) => [bridge.circuit, bridge.cutOff]));
  for (const risk of summary.risks) if (risk.cutOff.length > 0) cutOff.set(risk.name, risk.cutOff);

  const failures = casesOf(plan).map((failure, position): ReportFailure => {
    const { name, links, risk } = failure;
    const [beforeFlip, afterFlip] = [Walk.through(plan, failure), Walk.through(plan, failure, failure)];
    const judged = (walk: Walk): Verdict => evaluator.judge(failure, strandsIn(evaluator, failure, walk));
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
      cutOff: cutOff.get(name),
      details: pack<CaseDetails>({
        transient: transient.changesIn(position, judged(beforeFlip)),
        settled: settled.changesIn(position, judged(afterFlip)),
        rescaling: rescaled && rival ? rescaled.changesIn(position, rival) : [],
        ...(risk ? riskRoutes(evaluator, failure, beforeFlip) : circuitRoutes(evaluator, failure)),
      }),
    };
  });

  const { points, land } = await layOut(network);
  const switchAt = new Map(network.switches.map(({ name }, position) => [name, position]));
  const failureAt = new Map(plan.failures.map(({ name }, position) => [name, position]));
  return {
    name: network.name,
    size: countsText(summary),
    demandMbps: summary.demandMbps,
    baseline: { ...figuresOf({ ...plan.baseline, lostMbps: 0 }), gap: summary.baseline.gap },
    gap: gapsOf(casesOf(plan)),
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
    failures,
    unroutable: summary.unroutable,
    rescalingBaseline: rescaled?.baseline,
    flows: pack(
      flows.map(
        ({ rateMbps, tunnels }) =>
          [rateMbps, tunnels.map(({ weight, links }) => [rounded(weight), links] as const)] as const,
      ),
    ),
  };
}
