import { expect, test } from "vitest";
import { parseDelayMs, parseNumber, parseRateMbps } from "./quantities.ts";

test.each(["10000", "10 Gbps", "10G", "10 Gbit/s", "10gb/s", "1e10 bps", "10,000 Mbps", "0.01 Tbps", " 1e7 kbps "])(
  "%j is 10,000 Mbit/s",
  (text) => expect(parseRateMbps(text)).toBe(10_000),
);

test.each(["", "fast", "10 GB/s", "10 MBps", "2,5 Gbps", "0x10", "1e999", "10 Gbps each", "Infinity"])(
  "%j is no rate",
  (text) => expect(parseRateMbps(text)).toBeUndefined(),
);

test("a delay is in milliseconds unless it has a unit", () => {
  expect(["1.5", "1.5 ms", "1500us", "1500 µs", "0.0015 s"].map(parseDelayMs)).toEqual([1.5, 1.5, 1.5, 1.5, 1.5]);
  expect(parseDelayMs("1 min")).toBeUndefined();
});

test("a number is decimal", () => {
  expect(["-1.5e3", ".5", "", "0x1", "NaN"].map(parseNumber)).toEqual([-1500, 0.5, undefined, undefined, undefined]);
});
