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
])("after a baseline has been kept, %s one is decoded as itself", async (_, seed) => {
  const last = new LastBaseline();
  last.keep(recordOf(1));
  await nextTurn();
  expect(last.decode(recordOf(seed))).toEqual(baselineIn(recordOf(seed)));
});
