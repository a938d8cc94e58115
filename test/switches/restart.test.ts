import { readFileSync } from "node:fs";
import { readPlan } from "@sentinel/formats";
import { assignWiring, compile } from "@sentinel/rules";
import { expect, test } from "vitest";
import { inRepository } from "../support/planning.ts";
import { realNetwork, runningNetwork, startAgent } from "../support/real-network.ts";
import { examplePlan, paperWeighted, switchOf } from "../support/wired-plans.ts";

async function successor(network, options) {
  const agent = await startAgent(options);
  await network.connect([agent.port]);
  return agent;
}

test.each(["vlan", "mpls"])("a restart during a failure changes no %s rule and loses no packet", async (labels) => {
  const plan = await paperWeighted(1, 1, 1);
  const { network, agent } = await runningNetwork(await paperWeighted(1, 2, 3), { labels });
  await agent.install(plan);
  await network.fail(["R4--R3"]);
  await expect.poll(() => agent.eventsOf("flipped").at(-1)?.activeCase).toBe("R4--R3");
  await network.settle("R4--R3");
  const lost = await network.lostDuring(async () => {
    await agent.close();
    const next = await successor(network, { labels });
    expect(await next.install(plan)).toMatchObject({ changes: 0, pending: [] });
    expect(await next.status()).toMatchObject({ activeCase: "R4--R3", flows: { up: 1 } });
  });
  expect(lost).toBe(0);
});

test("rules as released are taken over, and replaced by a plan with other labels, without loss", async () => {
  const { plan } = assignWiring(await readPlan(inRepository("test/stored/plan-v1.json")));
  const [network, agent] = [await realNetwork(plan), await startAgent({ labels: "mpls" })];
  await network.connect([agent.port]);
  for (const part of readFileSync(inRepository("test/stored/rules-v1.txt"), "utf8").split("# switch ").slice(1)) {
    const bridge = network.bridgeOf(part.split(",")[0]);
    const load = (command, start) =>
      network.run(
        ["ovs-ofctl", "-O", "OpenFlow13", command, bridge, "-"],
        part.split("\n").filter((line) => line.startsWith(start)),
      );
    await load("add-groups", "group_id");
    await load("add-flows", "cookie");
  }
  await network.settle();
  expect((await network.dump("R4")).join()).toContain("vlan_vid");
  expect(await network.lostDuring(() => agent.install(plan))).toBe(0);
  expect((await network.dump("R4")).join()).not.toContain("vlan_vid");
});

test.each([
  ["the old plan", [1, 1, 1]],
  ["the new plan", [0, 1, 3]],
  ["a third plan", [4, 0, 1]],
])("after a crash with pointers in both banks, %s goes in without loss", async (_, weights) => {
  const [old, half, plan] = await Promise.all([[1, 1, 1], [0, 1, 3], weights].map((each) => paperWeighted(...each)));
  const network = await realNetwork(old);
  const crashed = await successor(network);
  await crashed.close();
  const [first, second] = [compile(old), compile(half, { bank: 1 })];
  await network.load(first);
  const pointerOf = (rules, at) => (rules.switch.name === "R4" ? rules : first.switches[at]).pointer;
  await network.load({ switches: second.switches.map((rules, at) => ({ ...rules, pointer: pointerOf(rules, at) })) });

  expect(await network.lostDuring(async () => (await successor(network)).install(plan))).toBe(0);
  const { entries, groups } = switchOf(compile(plan), "R4");
  expect(await network.dump("R4")).toHaveLength(entries.length + groups.length + 1);
  expect((await network.dump("R4")).join()).toContain(compile(plan).fingerprint);
});

test("drift is repaired, and the rules of others are left alone", async () => {
  const plan = await examplePlan("paper");
  const { network, agent } = await runningNetwork(plan);
  await network.ofctl("add-group", "R4", "group_id=7,type=all,bucket=output:1");
  await network.ofctl("add-flow", "R4", "table=0,priority=5,arp,actions=group:7");
  const before = await network.dump("R4");
  const [failover, other] = switchOf(compile(plan), "R4").groups;

  await network.ofctl("del-groups", "R4", `group_id=${failover.id}`);
  await network.ofctl("mod-group", "R4", `group_id=${other.id},type=ff,bucket=watch_port:1,output:1`);
  await network.ofctl("del-groups", "R4", `group_id=${switchOf(compile(plan), "R4").groups.at(-1).id}`);
  await network.ofctl("mod-flows", "R4", "table=3,actions=drop");
  await network.ofctl("add-flow", "R4", "table=1,priority=100,dl_vlan=1,actions=drop");
  await network.ofctl("add-flow", "R4", "cookie=0x5e47000000000000,table=9,tcp,tp_dst=22,actions=dec_ttl");
  // Three groups, the entry that went with one of them, the pointer, the entry that was overwritten, and the stray.
  expect(await agent.audit()).toBe(7);
  expect(await network.dump("R4")).toEqual(before);

  await agent.install(await paperWeighted(1, 2, 3));
  expect(await network.dump("R4")).toEqual(
    expect.arrayContaining(before.filter((line) => /group(:|_id=)7\b/.test(line))),
  );
  await network.settle();
  expect(await network.losingFlows()).toEqual([]);
});

test("audits come by themselves, and a switch that comes back empty is filled", async () => {
  const { network, agent } = await runningNetwork(
    await examplePlan("paper"),
    { auditIntervalMs: 200 },
    { hosts: false },
  );
  const before = await network.dump("R3");
  await network.ofctl("del-flows", "R3", "table=1");
  await expect.poll(() => network.dump("R3")).toEqual(before);

  // Setting a bridge's first controller wipes it.
  const target = (await network.run(["ovs-vsctl", "get-controller", network.bridgeOf("R3")])).trim();
  await network.run(["ovs-vsctl", "del-controller", network.bridgeOf("R3")]);
  expect(await network.dump("R3")).toEqual([]);
  await network.run(["ovs-vsctl", "set-controller", network.bridgeOf("R3"), target]);
  await expect.poll(() => agent.eventsOf("repaired").at(-1)).toMatchObject({ switch: "R3", changes: before.length });
  expect(await network.dump("R3")).toEqual(before);
});

test("a switch that is not in the plan gets no rules", async () => {
  const plan = await examplePlan("paper");
  const larger = await examplePlan("paper", ({ network }) => network.switches.push({ name: "stranger", edges: [] }));
  const network = await realNetwork(larger, { hosts: false });
  const agent = await successor(network);
  await expect.poll(() => agent.eventsOf("connected").length).toBe(8);
  await agent.install(plan);
  expect(await agent.audit()).toBe(0);
  expect((await agent.status()).strangers).toEqual(["0000000000000008"]);
  expect(await network.dump("stranger")).toEqual([]);
});

test("an agent of a later generation takes over, and the earlier one can no longer write", async () => {
  const [old, next] = [await paperWeighted(1, 1, 1), await paperWeighted(1, 2, 3)];
  const { network, agent } = await runningNetwork(old, { generationId: 1n }, { hosts: false });
  const later = await startAgent({ generationId: 2n });
  await network.connect([agent.port, later.port]);
  expect((await later.install(old)).changes).toBe(0);
  await expect(agent.install(next)).rejects.toThrow(/OFPBRC_IS_SLAVE/);
  expect(await later.audit()).toBe(0);
});
