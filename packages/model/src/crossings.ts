// From links to the flows that cross them.
import { flowPass, partCountOf } from "./flow-parts.ts";
import type { FlowTable } from "./flow-table.ts";
import { ALONE, sharedInts } from "./tasks.ts";

/** By link: the flows with a weighted tunnel on it, in their order. It is plain data in shared memory. */
export interface Crossings {
  readonly crossingStart: Int32Array;
  readonly crossingFlow: Int32Array;
}

interface Listing {
  readonly flows: FlowTable;
  readonly linkCount: number;
  /** By part of the flows, then by link. */
  readonly slots: Int32Array;
  readonly into: Int32Array | undefined;
}

/** Advances the part's slot of a link for each flow that crosses the link, and writes the flow there if `into` is given. */
export const LIST_CROSSINGS = flowPass("list crossings", ({ flows, linkCount, slots, into }: Listing, part) => {
  const { tunnelStart, tunnelWeight, linkStart, links } = flows;
  const slot = slots.subarray(part.number * linkCount);
  const lastFlow = new Int32Array(linkCount).fill(-1);
  for (let flow = part.first; flow < part.end; flow++)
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
});

export function crossingsOf(linkCount: number, flows: FlowTable, crew = ALONE): Crossings {
  const flowCount = flows.flowRate.length;
  const slots = sharedInts(partCountOf(flowCount) * linkCount);
  LIST_CROSSINGS.run(crew, { flows, linkCount, slots, into: undefined }, flowCount);

  // Each count becomes the place of the first flow that it has counted.
  const crossingStart = sharedInts(linkCount + 1);
  for (let link = 0, place = 0; link < linkCount; link++) {
    for (let at = link; at < slots.length; at += linkCount) {
      place += slots[at];
      slots[at] = place - slots[at];
    }
    crossingStart[link + 1] = place;
  }
  const crossingFlow = sharedInts(crossingStart[linkCount]);
  LIST_CROSSINGS.run(crew, { flows, linkCount, slots, into: crossingFlow }, flowCount);
  return { crossingStart, crossingFlow };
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
