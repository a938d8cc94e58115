import { expect, test } from "vitest";
import { rounded } from "./rounding.ts";

test("rounding agrees with that of text, also at halves, at powers of ten and far from 1", () => {
  const halves = Array.from({ length: 2000 }, (_, at) => [(at + 0.5) / 1e4, (100_000.5 + at) / 1e6, at / 7]).flat();
  const values = [0, -0.12345678, 1e-30, 1e30, 0.001, 0.0009999996, 999_999.6, 1_234_567.8, ...halves];
  expect(values.map(rounded)).toEqual(values.map((value) => Number(value.toPrecision(6))));
});
