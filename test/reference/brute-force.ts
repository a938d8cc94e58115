// Program (1) by trying every choice of backups, with a linear program for the weights of each.
import type { Flow, Network } from "@sentinel/proto";
import { LinearProgram } from "./linear-program.ts";
import { allPaths } from "./paths.ts";

/** The ways that each tunnel's traffic can take, by flow. An unaffected flow is one of fixed rate for each tunnel. */
function optionsOf(
  network: Network,
  flows: readonly Flow[],
  dead: readonly number[],
): { rateMbps: number; tunnels: number[][][] }[] {
  const isDead = (link: number): boolean => dead.includes(link);
  return flows.flatMap(({ egress, rateMbps, tunnels }) => {
    if (!tunnels.some(({ links, weight }) => weight > 0 && links.some(isDead)))
      return tunnels.map(({ links, weight }) => ({ rateMbps: rateMbps * weight, tunnels: [[links]] }));
    const ways = tunnels.map(({ links }) => {
      const cut = links.findIndex(isDead);
      if (cut < 0) return [links];
      return allPaths(network, network.links[links[cut]].from, egress, dead).map((backup) => [
        ...links.slice(0, cut),
        ...backup,
      ]);
    });
    const delivering = ways.filter((each) => each.length > 0);
    const doomed = tunnels.map(({ links }) => [links.slice(0, links.findIndex(isDead))]);
    return { rateMbps, tunnels: delivering.length > 0 ? delivering : doomed };
  });
}

/** Undefined if there are more than `mostChoices` to try. */
export function bruteForcePeak(
  { network, flows }: Readonly<{ network: Network; flows: readonly Flow[] }>,
  dead: readonly number[],
  mostChoices: number,
): number | undefined {
  const options = optionsOf(network, flows, dead);
  const choices = options.flatMap(({ tunnels }) => tunnels).reduce((product, ways) => product * ways.length, 1);
  if (choices > mostChoices) return undefined;

  let best = Infinity;
  for (let choice = 0; choice < choices; choice++) {
    const program = new LinearProgram();
    program.addColumn(
      1,
      network.links.map(({ capacityMbps }) => [program.addRow(-Infinity, 0), -capacityMbps]),
    );
    let digits = choice;
    for (const { rateMbps, tunnels } of options) {
      const demandRow = program.addRow(rateMbps, rateMbps);
      for (const ways of tunnels) {
        const entries = new Map([[demandRow, 1]]);
        for (const link of ways[digits % ways.length]) entries.set(link, (entries.get(link) ?? 0) + 1);
        digits = Math.floor(digits / ways.length);
        program.addColumn(0, entries);
      }
    }
    best = Math.min(best, program.solve().value);
  }
  return best;
}
