import { compile } from "@sentinel/rules";
import { expect, test } from "vitest";
import { realNetwork, runningNetwork, startAgent } from "../support/real-network.ts";
import { examplePlan, paperWeighted, switchOf } from "../support/wired-plans.ts";

const dumpAll = (network, { network: { switches } }) => Promise.all(switches.map(({ name }) => network.dump(name)));
const ruleCount = (plan) =>
  compile(plan).switches.reduce((sum, { entries, groups }) => sum + entries.length + groups.length + 1, 0);

const limitTable = (network, name, table, limit) =>
  network.run([
    ...["ovs-vsctl", "--", "--id=@limit", "create", "Flow_Table", `flow_limit=${limit}`, "overflow_policy=refuse"],
    ...["--", "set", "bridge", network.bridgeOf(name), `flow_tables:${table}=@limit`],
  ]);

const cutControl = async (network, name, isCut = true) => {
  await network.run(["ovs-vsctl", "set", "bridge", network.bridgeOf(name), `protocols=OpenFlow1${isCut ? 0 : 3}`]);
  await network.run(["ovs-appctl", "bridge/reconnect", network.bridgeOf(name)]);
};

test("no packet is lost over 20 plan changes, and only the last plan is left", async () => {
  const plans = await Promise.all(
    [
      [1, 1, 1],
      [1, 0, 0],
      [0, 3, 1],
      [0, 0, 1],
      [5, 2, 3],
    ].map((weights) => paperWeighted(...weights)),
  );
  const { network, agent } = await runningNetwork(plans[0]);
  const lost = await network.lostDuring(async () => {
    for (let change = 1; change <= 20; change++)
      expect((await agent.install(plans[change % 5])).changes).toBeGreaterThan(50);
  });
  expect(lost).toBe(0);
  expect((await dumpAll(network, plans[0])).flat()).toHaveLength(ruleCount(plans[0]));
  expect(await agent.audit()).toBe(0);
  expect(await agent.install(plans[0])).toMatchObject({ changes: 0, pending: [] });
});

test("if one switch refuses a plan, every switch keeps the old one and nothing else", async () => {
  const [old, next] = [await paperWeighted(1, 1, 1), await paperWeighted(1, 2, 3)];
  const { network, agent } = await runningNetwork(old);
  const before = await dumpAll(network, old);
  await limitTable(
    network,
    "R5",
    1,
    switchOf(compile(old), "R5").entries.filter(({ table }) => table === 1).length + 1,
  );

  const refused = () =>
    expect(agent.install(next)).rejects.toThrow(/switch R5 refused the plan: OFPFMFC_TABLE_FULL for addEntry table=1/);
  expect(await network.lostDuring(refused)).toBe(0);
  expect(await dumpAll(network, old)).toEqual(before);
  expect((await agent.status()).switches).toMatchObject(Array(7).fill({ isInSync: true }));

  await limitTable(network, "R5", 1, 100);
  expect((await agent.install(next)).fingerprint).toBe(compile(next).fingerprint);
});

test("if a switch refuses the pointer of a first plan, no switch keeps any of it", async () => {
  const plan = await examplePlan("paper");
  const [network, agent] = [await realNetwork(plan, { hosts: false }), await startAgent()];
  await limitTable(network, "R5", 3, 0);
  await network.connect([agent.port]);
  await expect(agent.install(plan)).rejects.toThrow(/switch R5 refused the plan/);
  expect((await dumpAll(network, plan)).flat()).toEqual([]);
});

test("a plan that fits only once the old one has gone is refused before anything is sent", async () => {
  const { network, agent } = await runningNetwork(
    await paperWeighted(1, 1, 1),
    { limits: { entries: 30 } },
    { hosts: false },
  );
  const before = await network.dump("R1");
  await expect(agent.install(await paperWeighted(1, 2, 3))).rejects.toThrow(
    /switch R4 needs \d+ entries beside the 19 of the plan in use, but its limit is 30/,
  );
  expect(await network.dump("R1")).toEqual(before);
});

test("a new plan waits for a switch that carries traffic, but not for one that is cut off", async () => {
  const [old, next] = [await paperWeighted(1, 1, 1), await paperWeighted(1, 2, 3)];
  const network = await realNetwork(old);
  const agent = await startAgent({ connectTimeoutMs: 100 });
  await network.connect([agent.port]);
  await expect.poll(() => agent.eventsOf("connected").length).toBe(7);
  await agent.install(old);
  await cutControl(network, "R6");
  await expect.poll(() => agent.eventsOf("disconnected")).toMatchObject([{ switch: "R6" }]);
  await expect(agent.install(next)).rejects.toThrow("switch R6 is not connected; the old plan stays");

  await network.fail(["R5--R6", "R6--R1"]);
  await expect.poll(async () => (await agent.status()).downCircuits.length).toBe(2);
  expect((await agent.install(next)).pending).toEqual(["R6"]);

  await cutControl(network, "R6", false);
  await network.restore(["R5--R6", "R6--R1"]);
  await agent.statusBecomes({
    downCircuits: [],
    heldCircuits: [],
    flows: { up: 1 },
    switches: Array(7).fill({ isInSync: true }),
  });
  await network.settle();
  expect(await network.losingFlows(100)).toEqual([]);
  expect((await dumpAll(network, next)).flat()).toHaveLength(ruleCount(next));
});

test("circuits that fail in the middle of an update leave the new plan whole, with a true status throughout", async () => {
  const [old, next] = [await paperWeighted(1, 1, 1), await paperWeighted(2, 1, 2)];
  const { network, agent } = await runningNetwork(old, {}, { controlDelayMs: 150 });
  const installed = agent.install(next);
  let isDone = false;
  void installed.finally(() => (isDone = true));
  // The second takes away the first one's backup.
  await network.fail(["R2--R1"]);
  await network.fail(["R3--R5"]);
  await expect.poll(async () => (await agent.status()).downCircuits.length).toBe(2);
  do expect((await agent.status()).flows).toMatchObject({ up: 0, broken: [{ ingress: "R4", egress: "R1" }] });
  while (!isDone);
  expect((await installed).pending).toEqual([]);

  await network.settle("R2--R1", "R3--R5");
  expect(await network.losingFlows(100)).toEqual(["R4>R1"]);
  expect((await agent.status()).flows.broken[0].share).toBeCloseTo(0.4, 2);

  // A loop would keep sending after the traffic has stopped. So would the agent's cable probes, so it goes first.
  await agent.close();
  expect(await network.losingFlows(100)).toEqual(["R4>R1"]);
  const sent = async () => (await network.ofctl("dump-ports", "R3")).match(/tx pkts=\d+/g);
  const sentBefore = await sent();
  expect(sentBefore).toContainEqual(expect.stringMatching(/=[1-9]/));
  expect(await sent()).toEqual(sentBefore);
});

test("a failure's weights carry over into the new plan", async () => {
  const { network, agent } = await runningNetwork(await paperWeighted(1, 1, 1));
  await network.fail(["R4--R3"]);
  await agent.statusBecomes({ activeCase: "R4--R3" });
  await network.settle("R4--R3");
  const next = await paperWeighted(2, 1, 2);
  expect(await network.lostDuring(() => agent.install(next))).toBe(0);
  const { gotoTable } = switchOf(compile(next), "R4").casePointers.get("R4--R3");
  expect(await network.ofctl("dump-flows", "R4", "table=3")).toMatch(
    new RegExp(`${compile(next).fingerprint}.*goto_table:${gotoTable}\\b`),
  );
});
