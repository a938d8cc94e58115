import { peakOf } from "@sentinel/model";
import type { Highs } from "../lp/linear-program.ts";
import { loading, PeakProgram, unitFor } from "../lp/peak-program.ts";
import type { Path } from "./candidates.ts";
import type { CaseFlow, Decision, TeBt } from "./te-bt.ts";

/** HiGHS's own tolerance: less than this share of a flow, or of the peak, is nothing. */
const TOLERANCE = 1e-6;

export interface ExactSolution {
  readonly decisions: readonly Decision[];
  /** The peak is at most this share of itself above the best over the candidates. 0 if it is proven the best. */
  readonly gap: number;
}

/** One way for a tunnel's traffic: the tunnel itself, or with one of its backups. */
interface Way {
  readonly backup: Path | undefined;
  /** The columns of its share of the flow, which is x or y over d, and of z. They are one where y is fixed. */
  readonly share: number;
  readonly chosen: number | undefined;
}

/** Program (1), the paper's OPT. The backups of `start` join the candidates, and it stands unless it is beaten. */
export function solveExactly(
  highs: Highs,
  problem: TeBt,
  start: readonly Decision[],
  timeLimitMs: number,
): ExactSolution {
  const { capacityMbps, backgroundMbps, flows } = problem;
  const startPeak = peakUnder(problem, start);
  if (startPeak <= peakOf(backgroundMbps, capacityMbps).maxUtilization) return { decisions: start, gap: 0 };

  const program = new PeakProgram(capacityMbps, backgroundMbps, unitFor(flows.map((flow) => flow.demandMbps)));
  const ways = flows.map((flow, i) => (flow.demandMbps > 0 ? addFlow(program, flow, start[i]) : undefined));
  const startValues = new Float64Array(program.columnCount);
  startValues[0] = startPeak;
  ways.forEach((byTunnel, i) =>
    byTunnel?.forEach((options, q) => {
      if (options.length === 0) return;
      const [{ share, chosen }] = options;
      startValues[share] = start[i].rates[q] / flows[i].demandMbps;
      if (chosen !== undefined) startValues[chosen] = 1;
    }),
  );

  const { values, bound } = program.solve(highs, timeLimitMs, startValues);
  const found = ways.map((byTunnel, i) => (byTunnel ? decisionFrom(values, flows[i], byTunnel) : start[i]));
  const foundPeak = peakUnder(problem, found);
  const [decisions, peak] = foundPeak < startPeak * (1 - TOLERANCE) ? [found, foundPeak] : [start, startPeak];
  const gap = 1 - bound / peak;
  return { decisions, gap: gap > 10 * TOLERANCE ? gap : 0 };
}

/** Adds (1b) and (1c). The product in (1c) becomes x <= d z. By tunnel, and the way of `start` is each one's first. */
function addFlow(program: PeakProgram, { demandMbps, tunnels }: CaseFlow, start: Decision): Way[][] {
  const demand = demandMbps / program.unitMbps;
  const wholeDemand = program.addRow(1, 1);
  const isFixed = tunnels.filter(({ isUsable }) => isUsable).length === 1;
  return tunnels.map(({ links, backups, isUsable }, q): Way[] => {
    const carrying = (backup: Path): [number, number][] => [
      [wholeDemand, 1],
      ...loading([...links, ...backup], demand),
    ];
    if (!isUsable) return [];
    if (backups.length === 0)
      return [{ backup: undefined, share: program.addColumn({ entries: carrying([]) }), chosen: undefined }];

    const first = start.backups[q] ?? backups[0];
    const oneBackup = program.addRow(1, 1);
    return [first, ...backups.filter((backup) => backup.join() !== first.join())].map((backup): Way => {
      const binary = { upper: 1, isInteger: true };
      if (isFixed) {
        const chosen = program.addColumn({ ...binary, entries: [[oneBackup, 1], ...carrying(backup)] });
        return { backup, share: chosen, chosen };
      }
      const onlyIfChosen = program.addRow(-Infinity, 0);
      const share = program.addColumn({ entries: [[onlyIfChosen, 1], ...carrying(backup)] });
      const entries = [[oneBackup, 1] as const, [onlyIfChosen, -1] as const];
      return { backup, share, chosen: program.addColumn({ ...binary, entries }) };
    });
  });
}

function decisionFrom(values: Float64Array, { demandMbps }: CaseFlow, ways: readonly Way[][]): Decision {
  const taken = ways.map((options) => options.find(({ chosen }) => chosen === undefined || values[chosen] > 0.5));
  return {
    rates: taken.map((way) => (way && values[way.share] > TOLERANCE ? values[way.share] * demandMbps : 0)),
    backups: taken.map((way) => way?.backup),
  };
}

function peakUnder({ backgroundMbps, capacityMbps, flows }: TeBt, decisions: readonly Decision[]): number {
  const loadMbps = backgroundMbps.slice();
  flows.forEach(({ tunnels }, i) => {
    const { rates, backups } = decisions[i];
    tunnels.forEach(({ links }, q) => {
      for (const link of [...links, ...(backups[q] ?? [])]) loadMbps[link] += rates[q];
    });
  });
  return peakOf(loadMbps, capacityMbps).maxUtilization;
}
