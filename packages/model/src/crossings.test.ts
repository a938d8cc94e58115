import { expect, test } from "vitest";
import { crossingsOf } from "./crossings.ts";
import { roomForTunnels, TunnelWriter } from "./tunnel-writer.ts";

const LINK_COUNT = 7;
const linksOf = (flow) => [flow % 5, 5 + (flow % 2)];

test.each([0, 3, 2 ** 16, 2 ** 17 + 1])("each link lists its flows once and in order, out of %i", (flowCount) => {
  const writer = new TunnelWriter(roomForTunnels(flowCount, 0, 0));
  for (let flow = 0; flow < flowCount; flow++)
    writer.addFlow([
      { id: 0, weight: 0.5, links: linksOf(flow) },
      { id: 0, weight: 0.5, links: [flow % 5] },
      { id: 0, weight: 0, links: [(flow + 1) % 5] },
    ]);
  const flowRate = new Float64Array(flowCount);
  const { crossingStart, crossingFlow } = crossingsOf(LINK_COUNT, { flowRate, ...writer.written() });
  for (let link = 0; link < LINK_COUNT; link++) {
    const expected = [...flowRate.keys()].filter((flow) => linksOf(flow).includes(link));
    expect(crossingFlow.subarray(crossingStart[link], crossingStart[link + 1]).join() === expected.join()).toBe(true);
  }
});
