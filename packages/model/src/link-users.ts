import type { Crossings } from "./crossings.ts";
import type { FlowTable } from "./flow-table.ts";

/** The weighted tunnels on one link, as positions in the table, and by the same index their flows and rates. */
export interface LinkUsers {
  readonly tunnels: Int32Array;
  readonly flows: Int32Array;
  readonly rateMbps: Float64Array;
}

export function usersOf(link: number, table: FlowTable, { crossingStart, crossingFlow }: Crossings): LinkUsers {
  const { flowRate, tunnelStart, tunnelWeight, linkStart, links } = table;
  const [tunnels, flows, rates]: number[][] = [[], [], []];
  for (const flow of crossingFlow.subarray(crossingStart[link], crossingStart[link + 1]))
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
      let hop = linkStart[tunnel];
      while (hop < linkStart[tunnel + 1] && links[hop] !== link) hop++;
      if (hop === linkStart[tunnel + 1] || tunnelWeight[tunnel] === 0) continue;
      tunnels.push(tunnel);
      flows.push(flow);
      rates.push(flowRate[flow] * tunnelWeight[tunnel]);
    }
  return { tunnels: Int32Array.from(tunnels), flows: Int32Array.from(flows), rateMbps: Float64Array.from(rates) };
}
