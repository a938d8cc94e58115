import { expect, test } from "vitest";
import { JsonBytes } from "./json-bytes.ts";

const textOf = (bytes) => Buffer.from(bytes).toString();

test.each([0, -0, 9, 10, 2 ** 32 - 1, 2 ** 32, -1, 0.1 + 0.2, 1e21, 5e-324, -1.2345678901234567e-6, NaN, Infinity])(
  "%s is written as JSON.stringify writes it",
  (value) => {
    const json = new JsonBytes();
    json.number(value);
    expect(textOf(json.take())).toBe(JSON.stringify(value));
    const many = new Float64Array(50_000).fill(value);
    json.numbers(many, 1, many.length);
    expect(textOf(json.take()) === JSON.stringify([...many.subarray(1)])).toBe(true);
  },
);

test("whole numbers of every length are written with their inner zeros", () => {
  const ids = Uint32Array.from({ length: 30_000 }, (_, at) => (at < 20_000 ? at : 10 ** (at % 10) + (at % 3) - 1));
  const json = new JsonBytes();
  json.wholes(ids, 0, ids.length);
  expect(textOf(json.take()) === `[${ids.join()}]`).toBe(true);
});

test("a chunk may be of any size, and stays whole while the next is written", () => {
  const json = new JsonBytes();
  const ids = Uint32Array.from({ length: 100_000 }, (_, at) => 2 ** 32 - 1 - at);
  json.text("Zürich 東京");
  json.wholes(ids, 1, ids.length);
  const first = json.take();
  json.wholes(ids, 5, 5);
  expect(textOf(first) === `Zürich 東京[${ids.subarray(1).join()}]`).toBe(true);
  expect(textOf(json.take())).toBe("[]");
});
