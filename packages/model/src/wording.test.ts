import { expect, test } from "vitest";
import { count, rate } from "./wording.ts";

test("rates have three digits and a fitting unit", () => {
  expect([0, 0.0005, 1.5, 999.9, 95_093.5, 2e6].map(rate)).toEqual([
    "0 Mbit/s",
    "500 bit/s",
    "1.5 Mbit/s",
    "1 Gbit/s",
    "95.1 Gbit/s",
    "2 Tbit/s",
  ]);
});

test("counts are grouped and agree in number", () => {
  expect([count(1, "flow"), count(1_095_750, "flow")]).toEqual(["1 flow", "1,095,750 flows"]);
});
