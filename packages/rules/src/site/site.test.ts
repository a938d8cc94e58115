import { readFileSync } from "node:fs";
import { entryText } from "@sentinel/openflow";
import { expect, test } from "vitest";
import { inRepository } from "../../../../test/support/planning.ts";
import { damaged, examplePlan, switchOf } from "../../../../test/support/wired-plans.ts";
import { compile } from "../compile/compile.ts";
import { baselineTableIn, lastTablesAt, TABLE, TABLES } from "../compile/tables.ts";
import { verify } from "../verify/verify.ts";
import { countingGates, flowCounters } from "./counting.ts";
import { advertisingEntry, neighbourEntries, neighbourIn } from "./neighbours.ts";

/** Every kind of edge, beside the example's own. */
const plan = await examplePlan("sites", ({ network }) =>
  network.switches[1].edges.push(
    { prefix: "172.16.0.0/12", port: 100, vlan: 30, gateway: "10.30.0.1", nextHop: "10.30.0.2" },
    { prefix: "10.40.0.0/16", port: 100, vlan: 40, gateway: "10.40.0.1", nextHopMac: "02:00:00:00:00:40" },
    { prefix: "10.50.0.0/16", port: 100, vlan: 50 },
    { prefix: "10.60.0.0/16", port: 101 },
  ),
);
const rules = compile(plan);
const rome = switchOf(rules, "Rome");
const neighbours = [
  { port: 100, address: "10.2.0.10", mac: "02:00:00:00:00:0a" },
  { port: 100, address: "2001:db8:2::10", mac: "02:00:00:00:00:0a" },
  { port: 100, vlan: 30, address: "10.30.0.2", mac: "02:00:00:00:00:1e" },
];
const learned = [
  ...neighbours.flatMap((each) => neighbourEntries(rome.switch, each, true)),
  advertisingEntry(rome.switch),
];

test.each(["vlan", "mpls"])("with %s labels, every kind of edge reaches every other in every failure", (labels) => {
  expect(verify(plan, compile(plan, { labels, bank: 1 }))).toMatchObject({ loops: 0, blackHoles: 0, wrongLoads: 0 });
});

const without = (isDropped) => (entry) => ({ ...entry, actions: entry.actions.filter((action) => !isDropped(action)) });

test.each([
  ["the wrong TTL", without(({ type }) => type === "decrementTtl")],
  ["the wrong MAC address", without(({ field }) => field === "ethSrc")],
  ["the wrong VLAN", without(({ type, value }) => type === "setVlanId" && value === 50)],
  ["no entry of table 253", (entry) => (entry.gotoTable === 253 ? { ...entry, writeMetadata: undefined } : entry)],
])("verify finds %s", (detail, change) => {
  const { findings } = verify(
    plan,
    damaged(rules, "Rome", ({ entries }) => ({ entries: entries.map(change) })),
  );
  expect(findings[0]).toMatchObject({ kind: "black hole", detail: expect.stringContaining(detail) });
});

const countingAt = (at) => [...countingGates(at), ...flowCounters(rules.wiring).keys()];

test("the entries that count flows change the way of no packet, and their gates alone would", () => {
  const adding = (entriesAt) => ({
    ...rules,
    switches: rules.switches.map((each) => ({ ...each, entries: [...each.entries, ...entriesAt(each.switch)] })),
  });
  expect(verify(plan, adding(countingAt))).toEqual(verify(plan, rules));
  expect(verify(plan, adding(countingGates)).blackHoles).toBeGreaterThan(0);
});

test("every entry matches and leads on only as its table declares", () => {
  const numbered = Object.entries({ ...TABLE, ...lastTablesAt(rome.switch) });
  const nameOf = (table) => numbered.find(([name, number]) => number === table && name in TABLES)?.[0] ?? "cases";
  for (const entry of [
    ...rome.entries,
    rome.pointer,
    ...rome.casePointers.values(),
    ...learned,
    ...countingAt(rome.switch),
  ]) {
    const { matches, leadsTo } = TABLES[nameOf(entry.table)];
    expect(matches, entryText(entry)).toEqual(expect.arrayContaining(Object.keys(entry.match)));
    if (entry.gotoTable !== undefined) expect(leadsTo, entryText(entry)).toContain(nameOf(entry.gotoTable));
  }
  expect(baselineTableIn(rome.entries)).toBe(rome.pointer.gotoTable);
});

test("neighbours are written as they have been stored, and read back", () => {
  expect(learned.map(entryText)).toEqual(
    readFileSync(inRepository("test/stored/neighbours-v1.txt"), "utf8").trim().split("\n"),
  );
  expect(learned.flatMap((entry) => neighbourIn(entry) ?? [])).toEqual(neighbours);
});

test("a gateway needs a table more, and makes another plan", async () => {
  const small = await examplePlan("sites", ({ network }) => (network.switches[0].limits = { tables: 6 }));
  expect(() => compile(small)).toThrow("switch Oslo needs 7 tables");
  const other = structuredClone(plan);
  other.network.switches[0].edges[0].gateway = "10.1.0.2";
  expect(compile(other).fingerprint).not.toBe(rules.fingerprint);
});
