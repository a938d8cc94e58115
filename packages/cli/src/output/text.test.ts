import { expect, test } from "vitest";
import { section } from "./text.ts";

test("a long section says how much it leaves out, and an empty one is not shown", () => {
  const rows = Array.from({ length: 8 }, (_, row) => [`row ${row}`]);
  expect(section(["Heading"], rows).slice(-2)).toEqual(["  row 4", "  and 3 more (--json lists all)"]);
  expect(section(["Heading"], [])).toEqual([]);
});
