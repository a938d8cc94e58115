import { TopologyServiceDefinition, UpdateDemandsRequest } from "@sentinel/proto/api";
import { expect, test } from "vitest";
import { sharingNames } from "./names.ts";

const { requestType } = sharingNames(TopologyServiceDefinition).methods.updateDemands;
const encoded = (names) =>
  requestType
    .encode(requestType.fromPartial({ demands: names.map((ingress, at) => ({ ingress, egress: names[at >> 1] })) }))
    .finish();

test.each([
  ["odd names", ["Zürich", "", "x".repeat(200), "x".repeat(201), "北京", "a", "Zürich"]],
  ["more names than there are hashes", Array.from({ length: 70_000 }, (_, at) => `S${at}`)],
  ["the names of an earlier message in other places", ["S2", "S1", "S0", "S1"]],
])("a message with %s is decoded as the generated codec does it", (_, names) => {
  const bytes = encoded(names);
  expect(requestType.decode(bytes)).toEqual(UpdateDemandsRequest.decode(bytes));
});

test("a message that ends inside a name is refused", () => {
  expect(() => requestType.decode(encoded(["Amsterdam"]).subarray(0, -1))).toThrow(/longer than its message/);
});
