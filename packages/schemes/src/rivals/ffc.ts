// Forward fault correction for one failure (H. H. Liu et al., SIGCOMM 2014).
import { divided, sum } from "@sentinel/model";
import type { Flow, Network } from "@sentinel/proto";
import { bridgesOf } from "@sentinel/te";
import { admittedMbps, Evaluator } from "../evaluator.ts";
import { LinearProgram, loadHighs } from "../lp/linear-program.ts";
import { loading, unitFor } from "../lp/peak-program.ts";
import type { Installable, Instance, SchemeOptions } from "../scheme.ts";
import { SOLVER_DEFAULTS } from "../solvers/resolve.ts";
import { disjointFlows, rescalingOver } from "./rescaling.ts";

/** Of two ways to admit as much, the one that reserves less wins. */
const RESERVATION_COST = 1e-6;
/** In the program's unit. */
const DUST = 1e-7;

export async function ffc(instance: Instance, options: SchemeOptions): Promise<Installable> {
  const { network } = instance;
  const { timeLimitMs = SOLVER_DEFAULTS.lpLimitMs } = options;
  const offered = disjointFlows(instance, options);
  const bridges = bridgesOf(network);
  const exempt = new Set(bridges);

  const flows = await admit(network, offered, (circuit) => !exempt.has(circuit), timeLimitMs);
  const fitsAsItIs = new Evaluator(network, offered).baseline().maxUtilization <= 1;
  const unprotected = fitsAsItIs ? offered : await admit(network, offered, () => false, timeLimitMs);
  const lossMbps = admittedMbps(unprotected) - admittedMbps(flows);
  return {
    ...rescalingOver(new Evaluator(network, flows)),
    capacityLossMbps: lossMbps > admittedMbps(flows) * DUST ? lossMbps : 0,
    bridges,
  };
}

/**
 * Maximises the sum of b_f <= d_f, where the reservations a_ft fit the links and those that survive any one case cover
 * b_f. A flow comes back at the rate b_f, with weights in proportion to its reservations.
 */
async function admit(
  network: Network,
  flows: readonly Flow[],
  isCase: (circuit: string) => boolean,
  timeLimitMs: number,
): Promise<Flow[]> {
  const unitMbps = unitFor(flows.map(({ rateMbps }) => rateMbps));
  const program = new LinearProgram();
  for (const { capacityMbps } of network.links) program.addRow(-Infinity, capacityMbps / unitMbps);

  const columns = flows.map((flow) => {
    if (flow.rateMbps === 0 || flow.tunnels.length === 0) return undefined;
    const covers = brokenSets(network, flow, isCase).map((broken) => ({ broken, row: program.addRow(0, Infinity) }));
    const b = program.addColumn({
      cost: -1,
      upper: flow.rateMbps / unitMbps,
      entries: covers.map(({ row }) => [row, -1]),
    });
    const a = flow.tunnels.map(({ links }, t) => {
      const survived = covers.flatMap(({ broken, row }) => (broken.includes(t) ? [] : row));
      return program.addColumn({ cost: RESERVATION_COST * links.length, entries: loading([...links, ...survived]) });
    });
    return { a, b };
  });

  const { values } = program.solve(await loadHighs(), timeLimitMs);
  return flows.map((flow, f) => {
    const { a = [], b = -1 } = columns[f] ?? {};
    const reserved = a.map((column) => (values[column] > DUST ? values[column] : 0));
    if (sum(reserved) === 0) return flow.tunnels.length === 0 ? flow : { ...flow, rateMbps: 0 };
    const weights = divided(1, reserved);
    return {
      ...flow,
      rateMbps: Math.max(0, Math.min(flow.rateMbps, values[b] * unitMbps)),
      tunnels: flow.tunnels.map((tunnel, t) => ({ ...tunnel, weight: weights[t] })),
    };
  });
}

/** The sets of a flow's tunnels that one case breaks, each once. Most cases break the same ones, or none. */
function brokenSets({ links }: Network, { tunnels }: Flow, isCase: (circuit: string) => boolean): number[][] {
  const byCircuit = new Map<string, number[]>();
  tunnels.forEach((tunnel, t) => {
    for (const { circuit } of tunnel.links.map((link) => links[link]))
      if (isCase(circuit)) byCircuit.set(circuit, [...(byCircuit.get(circuit) ?? []), t]);
  });
  const distinct = new Map([...byCircuit.values()].map((broken) => [broken.join(), broken]));
  return distinct.size > 0 ? [...distinct.values()] : [[]];
}
