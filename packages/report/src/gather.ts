import { gzipSync } from "node:zlib";
import { backupsByTunnel, linkLabel } from "@sentinel/model";
import type { Demand, WholeFailure, WholePlan } from "@sentinel/proto";
import { Evaluator, SCHEMES, strandsOf, type Protection, type Verdict } from "@sentinel/schemes";
import { layOut } from "./layout.ts";
import type { CaseDetails, Changes, Figures, Packed, Report, ReportFailure, WorstCase } from "./model.ts";
import { countsText } from "./network-size.ts";
import { gapOf, summarisePlan } from "./plan-summary.ts";

/** More digits than a map or a table shows would only make the file larger. */
const rounded = (value: number): number => Number(value.toPrecision(6));
const pack = <Value>(value: Value): Packed<Value> => gzipSync(JSON.stringify(value)).toString("base64");

function figuresOf({ maxUtilization, peakLink, lostMbps }: WholeFailure["transient"] | Verdict): Figures {
  return { peak: maxUtilization, peakLink, lostMbps };
}

/** On tunnels of its own, as in `sentinel compare`: the plan's are not chosen to survive without backups. */
function rescalingFor({ network, flows }: WholePlan): Protection {
  const demands = flows.map(({ tunnels, pinned, ...flow }): Demand => ({
    ...flow,
    pinnedTunnels: pinned ? tunnels : [],
  }));
  return SCHEMES.rescaling({ network, demands }, {});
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

function victimsOf(evaluator: Evaluator, failure: WholeFailure): CaseDetails["victims"] {
  const backupOf = backupsByTunnel(failure);
  const positions = new Map(failure.backups.map((backup, position) => [backup, position]));
  return evaluator.affectedBy(failure).flatMap((flow) =>
    evaluator.flows[flow].tunnels.flatMap(({ id, links, weight }, tunnel) => {
      const backup = backupOf.get(id);
      const isVictim = backup ?? (weight > 0 && links.some((link) => failure.links.includes(link)));
      return isVictim ? [[flow, tunnel, (backup && positions.get(backup)) ?? -1] as const] : [];
    }),
  );
}

export async function gatherReport(plan: WholePlan, withRescaling: boolean): Promise<Report> {
  const { network, flows } = plan;
  const summary = summarisePlan(plan);
  const evaluator = new Evaluator(network, flows);
  const [transient, settled] = [new Utilizations(evaluator), new Utilizations(evaluator)];
  const rescaling = withRescaling ? rescalingFor(plan) : undefined;
  const rescaled = rescaling && new Utilizations(rescaling.evaluator);
  const cutOff = new Map(summary.unprotected.map((bridge) => [bridge.circuit, bridge.cutOff]));

  const failures = plan.failures.map((failure, position): ReportFailure => {
    const { name, links, backups, reweights } = failure;
    const judged = (weights: typeof reweights): Verdict =>
      evaluator.judge(failure, strandsOf(evaluator, failure, { backups, reweights: weights }));
    const rival = rescaling?.evaluator.judge(failure, rescaling.after(failure));
    return {
      name,
      links,
      transient: figuresOf(failure.transient),
      settled: figuresOf(failure.settled),
      rescaling: rival && figuresOf(rival),
      lowerBound: failure.settled.lowerBound,
      gap: gapOf(failure.settled),
      cutOff: cutOff.get(name),
      details: pack<CaseDetails>({
        transient: transient.changesIn(position, judged([])),
        settled: settled.changesIn(position, judged(reweights)),
        rescaling: rescaled && rival ? rescaled.changesIn(position, rival) : [],
        backups: backups.map((backup) => backup.links),
        victims: victimsOf(evaluator, failure),
        reweights: reweights.map(({ flow, weights }) => ({ flow, weights: weights.map(rounded) })),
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
    gap: summary.gap,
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
