import type { Down } from "@sentinel/model";
import { planNetwork } from "@sentinel/te";
import { Evaluator, type Strand } from "../evaluator.ts";
import { ArcFlows, HOP_COST, PEAK_COST } from "../lp/arc-flows.ts";
import { bestRoutes } from "../lp/best-routes.ts";
import { loadHighs } from "../lp/linear-program.ts";
import { loading, PeakProgram, unitFor } from "../lp/peak-program.ts";
import type { Instance, Protection, SchemeOptions } from "../scheme.ts";
import { SOLVER_DEFAULTS } from "../solvers/resolve.ts";
import { teBtOf } from "../solvers/te-bt.ts";

/** The multipath program (2) over Sentinel's tunnels, with a victim free to split over all detours. Under a risk, the affected flows take any paths. */
export async function lpBound({ network, demands }: Instance, options: SchemeOptions): Promise<Protection> {
  const { timeLimitMs = SOLVER_DEFAULTS.lpLimitMs } = options;
  const evaluator = new Evaluator(network, (await planNetwork(network, demands, options)).flows);
  const { graph } = evaluator;
  const highs = await loadHighs();

  const after = (down: Down): Strand[] => {
    const circuit = graph.circuits[graph.circuitOf[down.links[0]]];
    if (circuit.name !== down.name) return bestRoutes(highs, evaluator, down, evaluator.affectedBy(down), timeLimitMs);
    const { backgroundMbps, flows } = teBtOf(evaluator, graph, circuit, { candidates: 1 });
    if (flows.length === 0) return [];
    const unitMbps = unitFor(flows.map(({ demandMbps }) => demandMbps));
    const program = new PeakProgram(graph.capacityMbps, backgroundMbps, unitMbps, PEAK_COST);
    const repairers = circuit.links.map((link) => graph.from[link]);
    const detours = repairers.map((at) => new ArcFlows(program, graph, circuit, at));

    const ways = flows.flatMap(({ position, egress, demandMbps, tunnels }) => {
      const demandRow = program.addDemandRow(demandMbps);
      return tunnels.flatMap(({ links, repairedAt = -1, backups, isUsable }) => {
        if (!isUsable) return [];
        const detour = backups.length > 0 ? detours[repairers.indexOf(repairedAt)] : undefined;
        const entries = [...loading([...links, demandRow]), ...loading(detour ? [detour.rows[egress]] : [], -1)];
        return { position, egress, links, detour, y: program.addColumn({ cost: HOP_COST * links.length, entries }) };
      });
    });

    const { values } = program.solve(highs, timeLimitMs);
    return ways.flatMap(({ position: flow, egress, links, detour, y }) => {
      const rateMbps = values[y] * unitMbps;
      const tails = detour?.take(values, egress, rateMbps) ?? [{ links: [], rateMbps }];
      return tails.map((tail) => ({ flow, links: [...links, ...tail.links], rateMbps: tail.rateMbps }));
    });
  };
  return { evaluator, after };
}
