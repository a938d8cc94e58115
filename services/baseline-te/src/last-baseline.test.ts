import { setImmediate as nextTurn } from "node:timers/promises";
import { baselineIn, bodyRecordOf } from "@sentinel/store";
import { packDemands, routeBaseline } from "@sentinel/te";
import { expect, test } from "vitest";
import { wanLike } from "../../../test/support/networks.ts";
import { LastBaseline } from "./last-baseline.ts";

function recordOf(seed) {
  const { network, demands } = wanLike(6, seed);
  return bodyRecordOf(routeBaseline(network, packDemands(network, demands)), undefined, true);
}

test.each([
  ["the same", 1],
  ["another", 2],
])("after a baseline has been kept and its memory moved away, %s one is decoded as itself", async (_, seed) => {
  const [last, kept] = [new LastBaseline(), recordOf(1)];
  last.keep(kept);
  structuredClone(kept, { transfer: [kept.buffer] });
  await nextTurn();
  expect(last.decode(recordOf(seed))).toEqual(baselineIn(recordOf(seed)));
});
