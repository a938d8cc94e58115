// Fig. 8, and the default solver beside the paper's. Each time is for all failure cases, given the baseline.
import { circuitsOf, mean, type RoutedNetwork } from "@sentinel/model";
import {
  Evaluator,
  failureOf,
  loadHighs,
  repairFrom,
  SCHEMES,
  seeded,
  shortestBackups,
  solveAsInPaper,
  solveExactly,
  teBtOf,
  type Decision,
  type Instance,
  type TeBt,
} from "@sentinel/schemes";
import { indexBaseline, planBaseline, solveCase } from "@sentinel/te";
import { median } from "../statistics.ts";
import type { Panel } from "./plot.ts";
import { FLOW_COUNTS, instanceOf, inTurn, TOPOLOGIES, type Findings } from "./settings.ts";

const CANDIDATES = { candidates: 15, backupsAvoidIngress: true };
const MIP_LIMIT_MS = 10_000;
/** A run that is quicker than this is repeated, as the first ones are spent compiling. */
const REPEAT_BELOW_MS = 1000;
const REPEATS = 5;

/** Returns the settled peak of each case. */
type Solver = (routed: RoutedNetwork, seed: number) => number[];

const byDefault: Solver = (routed) => {
  const index = indexBaseline(routed, { extraTunnels: false });
  return circuitsOf(routed.network).map(({ name }) => solveCase(index, name).failure.settled.maxUtilization);
};

const overCandidates =
  (solve: (problem: TeBt, seed: number) => readonly Decision[]): Solver =>
  ({ network, flows }, seed) => {
    const evaluator = new Evaluator(network, flows);
    const { graph } = evaluator;
    return graph.circuits.map((circuit) => {
      const problem = teBtOf(evaluator, graph, circuit, CANDIDATES);
      return failureOf(evaluator, circuit, repairFrom(problem, solve(problem, seed))).settled.maxUtilization;
    });
  };

const asInPaper = (epsilon: number): Solver =>
  overCandidates((problem, seed) => solveAsInPaper(problem, epsilon, seeded(seed, problem.circuit.name)));

/** From shortest backups, so that it owes nothing to the default solver. */
async function exactly(onGap: (gap: number) => void): Promise<Solver> {
  const highs = await loadHighs();
  return overCandidates((problem) => {
    const { decisions, gap } = solveExactly(highs, problem, shortestBackups(problem), MIP_LIMIT_MS);
    onGap(gap);
    return decisions;
  });
}

async function timed<Result>(work: () => Promise<Result> | Result): Promise<{ ms: number; result: Result }> {
  const times = [];
  for (;;) {
    const startMs = performance.now();
    const result = await work();
    times.push(performance.now() - startMs);
    if (times[0] >= REPEAT_BELOW_MS || times.length === REPEATS) return { ms: median(times), result };
  }
}

async function measure(
  solver: Solver,
  instances: readonly Instance[],
  seeds: readonly number[],
): Promise<{ ms: number; peak: number }[]> {
  return inTurn([...instances.entries()], async ([at, { network, demands }]) => {
    const routed = planBaseline(network, demands);
    const { ms, result } = await timed(() => solver(routed, seeds[at]));
    return { ms, peak: mean(result) };
  });
}

export async function runningTime(seeds: readonly number[]): Promise<Findings> {
  const gaps: number[] = [];
  const solvers = new Map([
    ["sentinel", byDefault],
    ["paper, ε = 0.5", asInPaper(0.5)],
    ["paper, ε = 1", asInPaper(1)],
    ["exact", await exactly((gap) => gaps.push(gap))],
  ]);
  const rows: Findings["rows"][number][] = [];
  const panels = await inTurn(TOPOLOGIES, async (topology): Promise<Panel> => {
    gaps.length = 0;
    const seconds = await inTurn(FLOW_COUNTS, async (flows) => {
      const instances = seeds.map((seed) => instanceOf(topology, flows, seed));
      const runs: { ms: number }[][] = await inTurn([...solvers.values()], (solver) =>
        measure(solver, instances, seeds),
      );
      runs.push(await inTurn(instances, (instance) => timed(() => SCHEMES.ffc(instance, {}))));
      return runs.map((bySeed) => mean(bySeed.map(({ ms }) => ms)) / 1000);
    });
    const names = [...solvers.keys(), "ffc"];
    const cells = names.map((name, kind) => [name, seconds[seconds.length - 1][kind].toPrecision(2)] as const);
    rows.push([
      topology.name,
      { ...Object.fromEntries(cells), "Left open by exact": gaps.filter((gap) => gap > 0).length },
    ]);
    const series = names.map((name, kind) => ({
      name,
      points: FLOW_COUNTS.map((flows, at) => [flows, seconds[at][kind]] as const),
    }));
    return { title: topology.name, series };
  });
  const plot = { x: "Flows", y: "Seconds for all failures", isLogarithmic: true, panels };
  return { title: "Fig. 8, seconds at 30 flows", rows, plots: { "fig8-running-time": plot } };
}

export async function solverRace(seeds: readonly number[]): Promise<Findings> {
  const [, scaleFree] = TOPOLOGIES;
  const instances = seeds.map((seed) => instanceOf(scaleFree, scaleFree.flows, seed));
  const ours = await measure(byDefault, instances, seeds);
  const rows = await inTurn([undefined, 1, 0.5, 0.25], async (epsilon) => {
    const runs = epsilon === undefined ? ours : await measure(asInPaper(epsilon), instances, seeds);
    const ratios = runs.map(({ ms }, at) => ms / ours[at].ms);
    const row = {
      "Mean peak": mean(runs.map(({ peak }) => peak)).toFixed(4),
      "Time over sentinel's": (mean(runs.map(({ ms }) => ms)) / mean(ours.map(({ ms }) => ms))).toFixed(1),
      "By seed": `${Math.min(...ratios).toFixed(1)} to ${Math.max(...ratios).toFixed(1)}`,
    };
    return [epsilon === undefined ? "sentinel" : `paper, ε = ${epsilon}`, row] as const;
  });
  return { title: "Solver", rows };
}
