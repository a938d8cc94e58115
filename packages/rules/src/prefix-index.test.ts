import fc from "fast-check";
import { expect, test } from "vitest";
import { PrefixIndex } from "./prefix-index.ts";
import { Prefix } from "./prefix.ts";

const anyPrefix = fc
  .tuple(fc.boolean(), fc.nat(3), fc.constantFrom(0, 1, 128), fc.constantFrom(0, 7, 8, 9, 16, 32))
  .map(([isIpv6, a, b, length]) =>
    Prefix.parse(`${isIpv6 ? `::${a}:${b}` : `${a}.${b}.0.0`}/${length + (isIpv6 && length > 0 ? 96 : 0)}`),
  );

test("it finds what trying every prefix does", () =>
  fc.assert(
    fc.property(fc.array(anyPrefix, { maxLength: 30, size: "max" }), anyPrefix, (prefixes, asked) => {
      const items = prefixes.map((prefix, at) => ({ prefix, at }));
      const found = new PrefixIndex(items).around(asked).sort((a, b) => a.at - b.at);
      expect(found.map(({ at }) => at)).toEqual(items.flatMap(({ prefix, at }) => (prefix.contains(asked) ? at : [])));
    }),
    { seed: 31, numRuns: 300 },
  ));
