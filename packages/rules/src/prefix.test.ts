import { expect, test } from "vitest";
import { Prefix } from "./prefix.ts";

const parse = (text) => Prefix.parse(text);

test.each([
  ["10.1.2.3/16", "10.1.0.0/16"],
  ["2001:0DB8:0:0:0:0:0:1/128", "2001:db8::1/128"],
  ["2001:db8:ffff::/33", "2001:db8:8000::/33"],
  ["1.2.3.4/0", "0.0.0.0/0"],
])("%s is %s", (text, canonical) => {
  expect(String(parse(text))).toBe(canonical);
});

test("containment follows the bits and the family", () => {
  expect(parse("10.0.0.0/8").contains(parse("10.255.0.0/16"))).toBe(true);
  expect(parse("10.0.0.0/16").contains(parse("10.0.0.0/8"))).toBe(false);
  expect(parse("10.0.0.0/8").contains(parse("11.0.0.0/16"))).toBe(false);
  expect(parse("::/0").contains(parse("10.0.0.0/8"))).toBe(false);
});

test("what is left beside some holes is the largest whole part", () => {
  const left = (...holes) => parse("10.0.0.0/8").without(holes.map(parse))?.toString();
  expect(left("11.0.0.0/8")).toBe("10.0.0.0/8");
  expect(left("10.0.0.0/16", "10.200.0.0/16")).toBe("10.64.0.0/10");
  expect(left("10.0.0.0/9", "10.128.0.0/9")).toBeUndefined();
});
