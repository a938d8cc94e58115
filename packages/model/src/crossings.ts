// From links to the flows that cross them.
import type { FlowTable } from "./flow-table.ts";
import { sharedInts } from "./tasks.ts";

/** By link: the flows with a weighted tunnel on it, in their order. It is plain data in shared memory. */
export interface Crossings {
  readonly crossingStart: Int32Array;
  readonly crossingFlow: Int32Array;
}

export function crossingsOf(linkCount: number, flows: FlowTable): Crossings {
  const crossingStart = sharedInts(linkCount + 1);
  listCrossings(flows, crossingStart.subarray(1), undefined);
  for (let link = 0; link < linkCount; link++) crossingStart[link + 1] += crossingStart[link];
  const crossingFlow = sharedInts(crossingStart[linkCount]);
  listCrossings(flows, crossingStart.slice(), crossingFlow);
  return { crossingStart, crossingFlow };
}

/** Advances `slot[link]` for each flow that crosses the link, and writes the flow there if `into` is given. */
function listCrossings(flows: FlowTable, slot: Int32Array, into: Int32Array | undefined): void {
  const { tunnelStart, tunnelWeight, linkStart, links } = flows;
  const lastFlow = new Int32Array(slot.length).fill(-1);
  for (let flow = 0; flow < flows.flowRate.length; flow++)
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
      if (tunnelWeight[tunnel] === 0) continue;
      for (let hop = linkStart[tunnel], end = linkStart[tunnel + 1]; hop < end; hop++) {
        const link = links[hop];
        if (lastFlow[link] === flow) continue;
        lastFlow[link] = flow;
        const at = slot[link]++;
        if (into) into[at] = flow;
      }
    }
}

/** Lists the flows with a weighted tunnel on one of the links, each once, link by link. */
export type AffectedFinder = (links: readonly number[]) => number[];

export function affectedFinder({ crossingStart, crossingFlow }: Crossings, flowCount: number): AffectedFinder {
  const isListed = new Uint8Array(flowCount);
  return (links) => {
    const flows: number[] = [];
    for (const link of links)
      for (let slot = crossingStart[link]; slot < crossingStart[link + 1]; slot++) {
        const flow = crossingFlow[slot];
        if (isListed[flow] === 0) flows.push(flow);
        isListed[flow] = 1;
      }
    for (const flow of flows) isListed[flow] = 0;
    return flows;
  };
}
