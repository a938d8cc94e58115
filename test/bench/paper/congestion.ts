// Figs. 5 and 6.
import { largest, mean, type Circuit, type Judgement } from "@sentinel/model";
import { scaledToPeak, SCHEMES, type Instance, type Scheme } from "@sentinel/schemes";
import { planBaseline } from "@sentinel/te";
import type { Panel, Series } from "./plot.ts";
import { circuitsInUse, FLOW_COUNTS, instanceOf, inTurn, percentLess, TOPOLOGIES, type Findings } from "./settings.ts";

const CONTENDERS: readonly (readonly [string, Scheme])[] = [
  ["sentinel", SCHEMES.sentinel],
  ["rescaling", SCHEMES.rescaling],
  ["ffc", SCHEMES.ffc],
  ["paper, ε = 1", (instance) => SCHEMES.paper(instance, { epsilon: 1 })],
  ["reoptimize", SCHEMES.reoptimize],
];
const CDF_STEPS = 200;
/** More than any flow could get. */
const UNLIMITED_MBPS = 1e7;

interface Setting extends Instance {
  /** Those in use in the common baseline, so that every scheme meets the same ones. */
  readonly failures: readonly Circuit[];
}

interface Outcome extends Judgement {
  readonly overloadMbps: number;
}

async function outcomes(scheme: Scheme, setting: Setting): Promise<Outcome[]> {
  const { evaluator, after } = await scheme(setting, {});
  return setting.failures.map((circuit) => {
    const judgement = evaluator.judge(circuit, after(circuit));
    return { ...judgement, overloadMbps: evaluator.overloadMbps(judgement) };
  });
}

function cdf(name: string, verdicts: readonly Outcome[], capacityMbps: number): Series {
  const active = verdicts.flatMap(({ loadMbps }) => [...loadMbps].filter((load) => load > 0)).sort((a, b) => a - b);
  const points = Array.from({ length: CDF_STEPS + 1 }, (_, step) => {
    const share = step / CDF_STEPS;
    return [active[Math.round(share * (active.length - 1))] / capacityMbps, share] as const;
  });
  return { name, points };
}

export async function utilization(seeds: readonly number[]): Promise<Findings> {
  const panels: Panel[] = [];
  const rows: Findings["rows"][number][] = [];
  for (const isFull of [false, true])
    for (const topology of TOPOLOGIES) {
      const title = `${topology.name}, ${isFull ? "scaled to a peak of 1" : "as stated"}`;
      const instances = seeds.map((seed): Setting => {
        const { network, demands: stated } = instanceOf(topology, topology.flows, seed);
        const demands = isFull ? scaledToPeak(network, stated, 1) : stated;
        return { network, demands, failures: circuitsInUse(planBaseline(network, demands)) };
      });
      const results = await inTurn(CONTENDERS, async ([name, scheme]) => {
        const verdicts = (await inTurn(instances, (instance) => outcomes(scheme, instance))).flat();
        const peaks = verdicts.map(({ maxUtilization }) => maxUtilization);
        return { name, verdicts, peaks, overloadMbps: mean(verdicts.map(({ overloadMbps }) => overloadMbps)) };
      });
      const { capacityMbps } = instances[0].network.links[0];
      panels.push({ title, series: results.map(({ name, verdicts }) => cdf(name, verdicts, capacityMbps)) });
      const [, rescaling] = results;
      for (const { name, peaks, overloadMbps } of results)
        rows.push([
          title,
          {
            Scheme: name,
            "Mean peak": mean(peaks).toFixed(3),
            "Worst peak": largest(peaks).toFixed(3),
            "Mean overload, Gbit/s": (overloadMbps / 1000).toFixed(2),
            "Peak below rescaling": percentLess(mean(peaks), mean(rescaling.peaks)),
            "Overload below rescaling": percentLess(overloadMbps, rescaling.overloadMbps),
          },
        ]);
    }
  const plot = { x: "Utilisation after a failure", y: "Share of active links", panels };
  return { title: "Fig. 5", rows, plots: { "fig5-utilization": plot } };
}

export async function capacityLoss(seeds: readonly number[]): Promise<Findings> {
  const panels = await inTurn(TOPOLOGIES, async (topology): Promise<Panel> => {
    const demands = [["ffc, as stated", topology.rateMbps] as const, ["ffc, unlimited", UNLIMITED_MBPS] as const];
    const series = await inTurn(demands, async ([name, rateMbps]): Promise<Series> => {
      const points = await inTurn(FLOW_COUNTS, async (flows) => {
        const runs = await inTurn(seeds, (seed) => SCHEMES.ffc(instanceOf(topology, flows, seed, rateMbps), {}));
        return [flows, mean(runs.map(({ capacityLossMbps = 0 }) => capacityLossMbps)) / 1000] as const;
      });
      return { name, points };
    });
    return { title: topology.name, series };
  });
  const rows = panels.flatMap(({ title, series }) =>
    series.map(({ name, points }) => {
      const cells = points.map(([flows, loss]) => [`${flows} flows`, loss.toFixed(1)] as const);
      return [`${title}: ${name}`, Object.fromEntries(cells)] as const;
    }),
  );
  const plot = { x: "Flows", y: "Capacity loss, Gbit/s", panels };
  return { title: "Fig. 6, Gbit/s", rows, plots: { "fig6-capacity-loss": plot } };
}
