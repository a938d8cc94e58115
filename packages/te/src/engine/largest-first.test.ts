import { expect, test } from "vitest";
import { sortLargestFirst } from "./largest-first.ts";

test.each([0, 1, 7, 3000])("the first %s items come largest first, and equals in their order", (count) => {
  const size = Float64Array.from({ length: count + 1 }, (_, at) => (at * 7919) % 1009);
  const items = Int32Array.from(size.keys());
  sortLargestFirst(items, count, size);
  expect([...items]).toEqual([...[...size.keys()].slice(0, count).sort((a, b) => size[b] - size[a]), count]);
});
