import { openFlowPorts } from "@sentinel/lab";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startCluster } from "../support/cluster.ts";
import { realNetwork, swapPorts } from "../support/real-network.ts";
import { hostOn, ROME, sitesPlan } from "../support/sites.ts";
import { activeAgentStatus } from "@sentinel/runtime/requests";

let cluster;
beforeAll(async () => (cluster = await startCluster()));
afterAll(() => cluster.stop());

test("the cluster plans round a miscabled circuit, also after a takeover, and takes it back once it is right", async () => {
  // A spare edge port of Rome, in which its cable to Oslo will end up.
  const plan = await sitesPlan([], ({ network }) => network.switches[1].edges.push({ prefix: "10.9.0.0/24", port: 9 }));
  const network = await realNetwork(plan, { hosts: "ordinary" });
  await cluster.put("wan", { network: plan.network, demands: [] });
  await network.connect(openFlowPorts(cluster.env));
  const status = () => activeAgentStatus(cluster, { name: "wan", checkFlows: true }).catch(() => undefined);
  const info = async () => (await cluster.topology.getNetwork({ name: "wan" })).info;
  const isPlannedFor = (downCircuits) =>
    expect
      .poll(async () => {
        const [known, seen] = [await info(), await status()];
        return [known.downCircuits, seen?.revision === known.revision, seen?.flows?.upCount];
      })
      .toEqual([downCircuits, true, 6]);
  const Oslo = hostOn(network, "Oslo");
  await isPlannedFor([]);
  for (const family of [4, 6]) await Oslo.ping(ROME[family]);

  await swapPorts(network, "Rome", 1, 9);
  const miscabled = [
    { circuit: "Oslo--Rome", expected: { switch: "Rome", port: 1 }, found: { switch: "Rome", port: 9 } },
  ];
  await expect.poll(status).toMatchObject({ miscabled });
  await isPlannedFor(["Oslo--Rome"]);
  await Oslo.ping(ROME[4]);

  const { revision } = await info();
  const states = await Promise.all(cluster.switchAgents.map((agent) => agent.getAgentStatus({ name: "wan" })));
  const active = states.findIndex((each) => each.active);
  expect(Object.keys(await cluster.metrics()).join()).toContain(
    'sentinel_circuit_miscabled{network="wan",circuit="Oslo--Rome"',
  );
  cluster.signal("SIGTERM", `switch-agent-${active + 1}`);
  const successor = () =>
    Promise.all(cluster.switchAgents.map((agent) => agent.getAgentStatus({ name: "wan" }).catch(() => undefined)));
  await expect.poll(async () => (await successor())[1 - active]).toMatchObject({ active: true, miscabled, revision });
  await expect.poll(async () => (await status()).switches[1].neighbourCount).toBeGreaterThanOrEqual(2);
  expect((await info()).revision).toBe(revision);

  await swapPorts(network, "Rome", 1, 9);
  await isPlannedFor([]);
  expect((await status()).miscabled).toEqual([]);
  await Oslo.ping(ROME[6]);
});
