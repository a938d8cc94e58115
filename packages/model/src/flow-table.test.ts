import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { withTunnels } from "./flow-changes.ts";
import { packFlows, tunnelsOf, unpackFlows } from "./flow-table.ts";

test("a table holds what the flows do, also after some have been given other tunnels", () => {
  const network = { switches: [{ name: "a" }, { name: "b" }] };
  const tunnel = fc.record({
    id: fc.nat(2 ** 32 - 1),
    links: fc.array(fc.nat(99)),
    weight: fc.double({ min: 0, max: 1, noNaN: true }),
  });
  const tunnels = fc.array(tunnel, { maxLength: 3 });
  const flow = fc.record({
    ingress: fc.constant("b"),
    egress: fc.constant("a"),
    rateMbps: fc.nat(),
    tunnels,
    pinned: fc.boolean(),
  });
  const property = fc.property(fc.array(fc.tuple(flow, fc.option(tunnels, { freq: 2 }))), (drawn) => {
    const flows = drawn.map(([each]) => each);
    const changed = new Map(drawn.flatMap(([, others], at) => (others ? [[at, others]] : [])).reverse());
    const table = packFlows(network, flows);
    expect(unpackFlows(network, withTunnels(table, changed))).toEqual(
      drawn.map(([each, others]) => ({ ...each, tunnels: others ?? each.tunnels })),
    );
    const needed = Int32Array.from(flows.keys()).filter((at) => flows[at].pinned);
    const isNeeded = Uint8Array.from(flows, (_, at) => +needed.includes(at));
    const part = unpackFlows(network, withTunnels(table, changed, isNeeded));
    for (const at of needed) expect(part[at].tunnels).toEqual(changed.get(at) ?? flows[at].tunnels);
    expect(unpackFlows(network, table)).toEqual(flows);
  });
  fc.assert(property, { seed: 1 });
});

test("changes and gaps at the borders of a long table's parts leave every flow its own tunnels", () => {
  const count = 2 ** 17 + 2;
  const network = { switches: [{ name: "a" }] };
  const tunnelsFor = (id, size) => Array.from({ length: size }, (_, at) => ({ id, links: [id, at], weight: at }));
  const flows = Array.from({ length: count }, (_, at) => ({
    ingress: "a",
    egress: "a",
    tunnels: tunnelsFor(at, at % 3),
  }));
  const changed = new Map([0, 2 ** 16 - 1, 2 ** 16, 2 ** 17 + 1].map((at) => [at, tunnelsFor(count + at, 4)]));
  const table = packFlows(network, flows);
  for (const isNeeded of [undefined, Uint8Array.from(flows, (_, at) => +(at % 7 > 1))]) {
    const made = withTunnels(table, changed, isNeeded);
    const expected = flows.map(({ tunnels }, at) => changed.get(at) ?? (isNeeded?.[at] === 0 ? [] : tunnels));
    expect(expected.findIndex((tunnels, at) => !isDeepStrictEqual(tunnelsOf(made, at), tunnels))).toBe(-1);
    expect(made.links.length).toBe(2 * expected.flat().length);
  }
});
