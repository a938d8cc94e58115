import { expect, test } from "vitest";
import { networkOf } from "../../../test/support/networks.ts";
import { circuitsNamed } from "./circuit-names.ts";

const network = networkOf("a-b, b-a, b>c, c-d");
network.links.filter(({ circuit }) => circuit === "c--d").forEach((link) => (link.circuit = "atlantic"));

test.each([
  [["a--b", "b--a"], ["a--b"]],
  [["a--b#2", "b--a#2"], ["b--a#2"]],
  [["c--b"], ["b--c"]],
  [["atlantic", "d--c"], ["atlantic"]],
  [["c"], ["b--c", "atlantic"]],
])("%j names %j", (typed, circuits) => expect(circuitsNamed(network, typed)).toEqual(circuits));

test("an unknown name gets the nearest known one", () => {
  expect(() => circuitsNamed(network, ["Atlantik"])).toThrow('"Atlantik" (did you mean "atlantic"?)');
});
