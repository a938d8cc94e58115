import { whatIf } from "@sentinel/model";
import { compile } from "@sentinel/rules";
import { expect, test } from "vitest";
import { demand, failureOf, networkOf, wanLike } from "../support/networks.ts";
import { runningNetwork } from "../support/real-network.ts";
import { examplePlan, wiredPlan } from "../support/wired-plans.ts";

const pointerAt = async (network, name) =>
  /goto_table:(\d+)/.exec(await network.ofctl("dump-flows", name, "table=3"))[1];
const namesOf = (flows) => flows.map(({ ingress, egress }) => `${ingress}>${egress}`).sort();

test.each(["carrier", "silent"])(
  "a %s failure flips the pointer, and it flips back after the hold-down",
  async (kind) => {
    const bfd = kind === "silent" ? { circuits: ["R4--R3"], intervalMs: 300 } : undefined;
    const { network, agent } = await runningNetwork(await examplePlan("paper"), {}, { bfd });
    const flipsBefore = agent.eventsOf("flipped").length;
    const flips = () => agent.eventsOf("flipped").slice(flipsBefore);

    await network.fail(["R4--R3"], kind);
    await expect.poll(flips).toMatchObject([{ activeCase: "R4--R3", switches: 1 }]);
    await network.settle("R4--R3");
    expect(await pointerAt(network, "R4")).toBe("4");
    expect(await network.losingFlows(100)).toEqual([]);
    expect(await agent.status()).toMatchObject({ downCircuits: ["R4--R3"], flows: { up: 1, broken: [] } });

    await network.restore(["R4--R3"], kind);
    await expect.poll(flips).toMatchObject([{}, { activeCase: undefined, switches: 1 }]);
    expect(await pointerAt(network, "R4")).toBe("253");
  },
);

test("a failure costs one flow-mod at each ingress whose weights change, and none elsewhere", async () => {
  const plan = await wiredPlan(wanLike(8, 1));
  const flippedBy = (circuit) => compile(plan).switches.filter(({ casePointers }) => casePointers.has(circuit));
  const [circuit] = plan.failures.map(({ name }) => name).sort((a, b) => flippedBy(b).length - flippedBy(a).length);
  const expected = flippedBy(circuit).map((rules) => rules.switch.name);
  expect(expected.length).toBeGreaterThan(1);

  const { network, agent } = await runningNetwork(plan, {}, { hosts: false });
  await network.run(["ovs-appctl", "vlog/set", "vconn:file:dbg"]);
  await network.run(["ovs-appctl", "vlog/disable-rate-limit", "vconn"]);
  await network.fail([circuit]);
  await expect
    .poll(() => agent.eventsOf("flipped").at(-1))
    .toMatchObject({ activeCase: circuit, switches: expected.length });
  const writes = async () =>
    (await network.run(["cat", `${network.folder}/ovs-vswitchd.log`])).match(/received: (OFPT_\w+_MOD|ONFT|OFPST)\w*/g);
  await expect.poll(writes).toEqual(expected.map(() => "received: OFPT_FLOW_MOD"));
  for (const { name } of plan.network.switches)
    expect((await pointerAt(network, name)) !== "253").toBe(expected.includes(name));
});

test("with moveUnaffected, the packets of a flow that the failure leaves whole move too", async () => {
  // The only backup for a--b runs over c--b, where d's flow makes room by going over x.
  const bare = networkOf("a-b, a-c 100, c-b, d>c 100, d-x, x-y, y-b");
  const demands = [demand(bare, "a", "b", 6, "a b"), demand(bare, "d", "b", 2)];
  const plan = await wiredPlan({ network: bare, demands }, { moveUnaffected: true });
  expect(failureOf(plan, "a--b").reweights).toEqual([{ flow: 1, weights: [0, 1] }]);
  const { network, agent } = await runningNetwork(plan);
  const { fromPort } = plan.network.links.find(({ from, to }) => from === "d" && to === "x");
  const sentToX = async () => Number(/tx pkts=(\d+)/.exec(await network.ofctl("dump-ports", "d", String(fromPort)))[1]);
  // The agent's cable probes are counted too.
  const PACKETS = 200;
  expect(await network.losingFlows(PACKETS)).toEqual([]);
  const before = await sentToX();
  expect(before).toBeLessThan(PACKETS / 2);

  await network.fail(["a--b"]);
  await expect.poll(() => agent.eventsOf("flipped").at(-1)).toMatchObject({ activeCase: "a--b", switches: 1 });
  await network.settle("a--b");
  expect(await network.losingFlows(PACKETS)).toEqual([]);
  await expect.poll(sentToX).toBeGreaterThanOrEqual(before + PACKETS);
});

test("a flapping port moves the pointer once", async () => {
  const { network, agent } = await runningNetwork(
    await examplePlan("paper"),
    { holdDownMs: 1e6, maxHoldDownMs: 1e6 },
    { hosts: false },
  );
  for (let flap = 0; flap < 5; flap++) {
    await network.fail(["R4--R3"]);
    await agent.statusBecomes({ downCircuits: ["R4--R3"] });
    await network.restore(["R4--R3"]);
    await agent.statusBecomes({ heldCircuits: ["R4--R3"] });
  }
  expect(agent.eventsOf("flipped")).toHaveLength(1);
  expect(await pointerAt(network, "R4")).toBe("4");
});

test("after a second failure the status names the flows that really lose packets", async () => {
  const plan = await examplePlan("b4");
  const { network, agent } = await runningNetwork(plan);
  const down = ["S4--S7", "S6--S7"];
  for (const circuit of down) await network.fail([circuit]);
  await agent.statusBecomes({ downCircuits: down, activeCase: undefined });
  await network.settle(...down);

  const { flows } = await agent.status();
  const losing = await network.losingFlows(12);
  expect(losing.length).toBeGreaterThan(0);
  expect(namesOf(flows.broken)).toEqual(expect.arrayContaining(losing));
  expect(losing).toEqual(expect.arrayContaining(namesOf(flows.broken.filter(({ share }) => share > 0.5))));
  expect(namesOf(whatIf(plan, down).settled.brokenFlows.map((flow) => plan.flows[flow]))).toEqual(
    expect.arrayContaining(namesOf(flows.broken)),
  );
  expect(flows.up).toBe(132 - flows.broken.length);
  expect(flows.broken[0].cause).toMatch(/is down|no bucket/);
});

test("a flow is not reported up over a dead edge port, nor through a switch that the agent cannot see", async () => {
  const { network, agent } = await runningNetwork(await examplePlan("paper"), {}, { hosts: false });
  await network.ofctl("mod-port", "R1", "100", "down");
  await agent.statusBecomes({ flows: { up: 0, broken: [{ cause: "at R1, port 100 is down" }] } });
  await network.ofctl("mod-port", "R1", "100", "up");
  await agent.statusBecomes({ flows: { up: 1 } });
  await network.run(["ovs-vsctl", "set", "bridge", network.bridgeOf("R7"), "protocols=OpenFlow10"]);
  await network.run(["ovs-appctl", "bridge/reconnect", network.bridgeOf("R7")]);
  await agent.statusBecomes({ flows: { up: 0, broken: [], unknown: [{ cause: "at R7, its rules are not known" }] } });
});

test("with the agent gone, the switches still fail over", async () => {
  const { network, agent } = await runningNetwork(await examplePlan("paper"));
  await agent.close();
  await network.fail(["R4--R3"]);
  await network.settle("R4--R3");
  expect(await network.losingFlows(100)).toEqual([]);
  expect(await pointerAt(network, "R4")).toBe("253");
});
