import { expect, test } from "vitest";
import { count, rate, section } from "./text.ts";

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

test("a long section says how much it leaves out, and an empty one is not shown", () => {
  const rows = Array.from({ length: 8 }, (_, row) => [`row ${row}`]);
  expect(section(["Heading"], rows).slice(-2)).toEqual(["  row 4", "  and 3 more (--json lists all)"]);
  expect(section(["Heading"], [])).toEqual([]);
});
