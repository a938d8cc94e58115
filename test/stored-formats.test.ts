// The files in stored/ are as released. They must open whole in every later release, so they are never regenerated.
import { readFileSync } from "node:fs";
import { readNetwork, readPlan, writePlan } from "@sentinel/formats";
import { planOptionsFrom, verdictOf } from "@sentinel/model";
import { Plan } from "@sentinel/proto";
import { describe, expect, test } from "vitest";
import { wanLike } from "./support/networks.ts";
import { auditedPlan, inRepository } from "./support/planning.ts";
import { scratch } from "./support/scratch.ts";

const storedJson = readFileSync(inRepository("test/stored/plan-v1.json"), "utf8");
const storedBinary = readFileSync(inRepository("test/stored/plan-v1.pb"));

test.each(["json", "pb"])("a version 1 plan opens whole from %s", async (extension) => {
  expect(await readPlan(inRepository(`test/stored/plan-v1.${extension}`))).toMatchObject(JSON.parse(storedJson));
});

test("a version 1 network opens whole", async () => {
  const { network, demands } = await readNetwork(inRepository("test/stored/network-v1.yaml"));
  expect(network).toEqual({
    name: "every-key",
    switches: [
      {
        name: "007",
        datapathId: "00000000000000ab",
        edges: [{ prefix: "10.1.0.0/16", port: 100 }, { prefix: "2001:db8:1::/48" }],
      },
      { name: "b", edges: [] },
      { name: "c", edges: [] },
    ],
    links: [
      { from: "007", to: "b", circuit: "007--b", capacityMbps: 10_000, delayMs: 0.25, fromPort: 1, toPort: 2 },
      { from: "b", to: "007", circuit: "007--b", capacityMbps: 1000, delayMs: 0.25, fromPort: 2, toPort: 1 },
      { from: "b", to: "007", circuit: "b--007#2", capacityMbps: 40 },
      { from: "007", to: "b", circuit: "b--007#2", capacityMbps: 40 },
      { from: "b", to: "c", circuit: "satellite", capacityMbps: 5 },
    ],
  });
  expect(demands).toEqual([
    {
      ingress: "007",
      egress: "c",
      rateMbps: 1.5,
      pinnedTunnels: [
        { links: [0, 4], weight: 3 },
        { links: [3, 4], weight: 1 },
      ],
    },
    { ingress: "b", egress: "c", rateMbps: 0.5, pinnedTunnels: [{ links: [4] }] },
  ]);
});

const STORED_OPTIONS = { maxTunnels: 2, metric: "delay", backupsAvoidIngress: true, moveUnaffected: true };

test("a network's options open whole, and so does its word on mirroring", async () => {
  const { options, doubts, demands } = await readNetwork(inRepository("test/stored/network-v1-options.yaml"));
  expect(options).toEqual({ ...STORED_OPTIONS, disjointTunnels: true, extraTunnels: false });
  expect([doubts, demands.length]).toEqual([{}, 3]);
});

test("a plan's options open whole, and a plan without any still gets a verdict", async () => {
  const file = inRepository("test/stored/plan-v1-options.json");
  const plan = await readPlan(file);
  expect(plan).toMatchObject(JSON.parse(readFileSync(file, "utf8")));
  expect(planOptionsFrom(plan.options)).toMatchObject(STORED_OPTIONS);
  const earlier = await readPlan(inRepository("test/stored/plan-v1.pb"));
  expect([earlier.options, verdictOf(earlier).safe]).toEqual([undefined, false]);
});

test("a plan comes back from either format as it was written, and binary is smaller", async () => {
  const { network, demands } = wanLike(60, 1);
  const plan = await auditedPlan(network, demands);
  const file = scratch();
  for (const name of ["plan.json", "plan.pb"]) {
    await writePlan(plan, file(name));
    expect(await readPlan(file(name))).toEqual(plan);
  }
  expect(readFileSync(file("plan.pb")).length).toBeLessThan(readFileSync(file("plan.json")).length / 2);
});

test("proto3 JSON from another writer, with its zeros left out, opens the same", async () => {
  const plan = await readPlan(inRepository("test/stored/plan-v1.json"));
  expect(await readPlan(scratch()("plan", JSON.stringify(Plan.toJSON(plan))))).toEqual(plan);
});

describe("a plan is refused", () => {
  test.each([
    [/format version 3; this release reads up to 2/, (p) => (p.formatVersion = 3)],
    [/no formatVersion/, (p) => delete p.formatVersion],
    [/figures are missing/, (p) => delete p.failures[0].settled],
    [/damaged or cut short/, (p) => (p.flows = [null])],
    [/two switches have one name/, (p) => (p.network.switches[1].name = "R1")],
    [/link 0 ends at an unknown switch/, (p) => (p.network.links[0].to = "R9")],
    [/link 0 has no capacity/, (p) => (p.network.links[0].capacityMbps = "fast")],
    [/flow 0: its rate/, (p) => (p.flows[0].rateMbps = -1)],
    [/flow 0: its weights/, (p) => (p.flows[0].tunnels[0].weight = 1)],
    [/tunnel 1 does not lead/, (p) => (p.flows[0].tunnels[0].links[0] = 999)],
    [/two tunnels have the id 1/, (p) => (p.flows[0].tunnels[1].id = 1)],
    [/not those of its circuit/, (p) => (p.failures[0].links = [5])],
    [/which it does not break/, (p) => (p.failures[0].backups[0].tunnelIds = [2])],
    [/does not lead from the break/, (p) => p.failures[0].backups[0].links.pop()],
    [/new weights of flow 7/, (p) => p.failures[0].reweights.push({ flow: 7, weights: [1] })],
    [/has no failure case/, (p) => p.failures.pop()],
  ])("with the message %s", async (message, damage) => {
    const plan = JSON.parse(storedJson);
    damage(plan);
    await expect(readPlan(scratch()("plan.json", JSON.stringify(plan)))).rejects.toThrow(message);
  });

  test("when its binary form is cut short at any byte", { tags: ["slow"] }, async () => {
    const file = scratch();
    for (let length = 0; length < storedBinary.length; length++)
      await expect(readPlan(file("plan.pb", storedBinary.subarray(0, length)))).rejects.toMatchObject({
        code: "invalid-argument",
      });
  });

  test("with the line at which its JSON breaks off", async () => {
    const text = storedJson.split("\n").slice(0, 6).join("\n");
    await expect(readPlan(scratch()("plan.json", text))).rejects.toThrow(/plan\.json:6: not a plan/);
  });
});
