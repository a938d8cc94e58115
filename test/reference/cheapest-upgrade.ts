// The exact linear program of `sentinel upgrade`. It shares no code with the search.
import type { Demand, Network } from "@sentinel/proto";
import { LinearProgram } from "./linear-program.ts";
import { hopCounter } from "./reachability.ts";

/**
 * The least cost of capacity, in any amounts, with which every flow that has a path can be routed under the limit:
 * with nothing down, and with each set of `failures` down. Every such state has arc flows of its own.
 */
export function upgradeProgram(
  network: Network,
  demands: readonly Demand[],
  failures: readonly (readonly number[])[],
  limit: number,
): LinearProgram {
  const { links, switches } = network;
  const unitMbps = Math.max(...links.map(({ capacityMbps }) => capacityMbps));
  const program = new LinearProgram();
  const states = [[], ...failures].map((dead) => {
    const linkRows = links.map(({ capacityMbps }) => program.addRow(-Infinity, (limit * capacityMbps) / unitMbps));
    const hops = hopCounter(network, dead);
    for (const source of new Set(demands.map(({ ingress }) => ingress))) {
      const takenMbps = new Map(
        demands
          .filter(({ ingress, egress }) => ingress === source && hops(source, egress) !== undefined)
          .map(({ egress, rateMbps }) => [egress, rateMbps]),
      );
      const balanceRows = new Map(
        switches
          .filter(({ name }) => name !== source)
          .map(({ name }) => {
            const taken = (takenMbps.get(name) ?? 0) / unitMbps;
            return [name, program.addRow(taken, taken)];
          }),
      );
      links.forEach(({ from, to }, link) => {
        const [leaves, enters] = [balanceRows.get(from), balanceRows.get(to)];
        if (dead.includes(link) || enters === undefined) return;
        program.addColumn(0, [
          [linkRows[link], 1],
          [enters, 1],
          ...(leaves === undefined ? [] : [[leaves, -1] as const]),
        ]);
      });
    }
    return linkRows;
  });

  for (const name of new Set(links.map(({ circuit }) => circuit))) {
    const own = [...links.keys()].filter((link) => links[link].circuit === name);
    program.addColumn(
      ((links[own[0]].cost ?? 1) * unitMbps) / 1000,
      states.flatMap((rows) => own.map((link) => [rows[link], -limit] as const)),
    );
  }
  return program;
}

export const cheapestUpgrade = (...problem: Parameters<typeof upgradeProgram>): number =>
  upgradeProgram(...problem).solve().value;
