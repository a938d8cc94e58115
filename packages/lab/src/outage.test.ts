import { expect, test } from "vitest";
import { outageMs } from "./outage.ts";

/** A packet every 20 ms; an x is lost. */
const packets = (text) =>
  [...text].map((mark, at) => ({ sentMs: 20 * at, arrivedMs: mark === "x" ? undefined : 20 * at + 1 }));

test.each([
  ["..........", 0],
  ["..xx........", 60],
  ["..x.......x........", 200],
  ["..xxxxxxxx", undefined],
  ["..x.x.x.x.", undefined],
])("%s is an outage of %s ms", (text, expected) => {
  expect(outageMs(packets(text))).toBe(expected);
});

test("under congestion only the first run of losses counts", () => {
  expect(outageMs(packets("..xx.......x.x.x.x"), true)).toBe(60);
});
