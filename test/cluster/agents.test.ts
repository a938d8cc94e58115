// Two agents and their lease, with scripted switches.
import { ClusterClient, withDemands } from "@sentinel/runtime";
import { expect, onTestFinished, test } from "vitest";
import { until } from "../support/cluster.ts";
import { running } from "../support/command.ts";
import { networkOf } from "../support/networks.ts";
import { scriptedSwitch } from "../support/scripted-switch.ts";
import { faultyLink, startNats, startRedis, startService } from "../support/servers.ts";
import { fromSwitch, message } from "../support/switch-messages.ts";
import { wiredPlan } from "../support/wired-plans.ts";

const [ROLE_REQUEST, ROLE_REPLY] = [24, 25];
const name = "wan";

/** Topology with a triangle, which agents reach through `link`. */
async function triangle() {
  const redis = await startRedis();
  const urls = { SENTINEL_REDIS_URL: redis.url, SENTINEL_NATS_URL: (await startNats()).url };
  const service = await startService("topology", urls);
  const link = await faultyLink(service.port);
  const client = new ClusterClient({ SENTINEL_TOPOLOGY_ADDRESS: service.address });
  onTestFinished(() => client.close());
  const { network } = await wiredPlan({ network: networkOf("a-b, b-c, c-a"), demands: [] });
  await until(() => client.topology.putNetwork(withDemands({ name, network }, [])));
  const startAgent = async (leaseMs = 3000) => {
    const agent = await startService("switch-agent", {
      ...urls,
      SENTINEL_TOPOLOGY_ADDRESS: `127.0.0.1:${link.port}`,
      SENTINEL_LEASE_MS: String(leaseMs),
    });
    const attach = (id, answer) => scriptedSwitch(agent.openFlowPort, { datapathId: `000000000000000${id}`, answer });
    return { ...agent, attach, isActive: async () => (await agent.metric("sentinel_agent_active")) === "1" };
  };
  const downCircuits = async () => (await client.topology.getNetwork({ name })).info.downCircuits;
  return { redis: redis.client, link, startAgent, downCircuits };
}

test("a new agent is not ready until the other's switches have reached it, and takes over if it has more", async () => {
  const { startAgent } = await triangle();
  const first = await startAgent();
  const [a] = [1, 2].map((id) => first.attach(id));
  await expect.poll(() => first.metric('sentinel_switches_connected{network="wan"}')).toBe("2");
  await expect.poll(first.readiness).toBe("ready");

  const second = await startAgent();
  second.attach(1);
  await expect.poll(second.readiness).toBe("not ready: only the other agent has 1 switch: b");
  second.attach(2);
  await expect.poll(second.readiness).toBe("ready");

  // As through a forwarded port, which leads to one of them.
  const { lines } = running(["status", name], { SENTINEL_SWITCH_AGENT_ADDRESSES: second.address });
  await expect.poll(() => lines.join()).toMatch(/Agent +active/);
  expect(await second.isActive()).toBe(false);

  a.socket.destroy();
  await expect.poll(second.isActive).toBe(true);
});

test.each([
  ["by the replacement, if that takes over", []],
  ["by the standby, if the replacement lacks its switches", [1]],
])("a question that was passed on to a dead agent is answered %s", async (_, switches) => {
  const { startAgent } = await triangle();
  const first = await startAgent();
  await expect.poll(first.isActive).toBe(true);
  const standby = await startAgent(10_000);
  for (const agent of [first, standby]) switches.forEach((id) => agent.attach(id));
  const client = new ClusterClient({ SENTINEL_SWITCH_AGENT_ADDRESSES: standby.address });
  onTestFinished(() => client.close());
  const status = (request) => client.switchAgents[0].getAgentStatus({ name, ...request });
  const connected = ({ switches }) => switches.filter(({ connected }) => connected).length;
  await expect.poll(() => status().then(connected)).toBe(switches.length);
  await expect.poll(standby.readiness).toBe("ready");
  // It asks for the lease far more often than the standby does.
  const replacement = await startAgent(200);
  await expect.poll(replacement.readiness).toMatch(switches.length > 0 ? "only the other agent has" : /^ready/);

  first.child.kill("SIGKILL");
  const answer = await status({ fromActive: true, checkFlows: true });
  expect([answer.active, connected(answer)]).toEqual([true, switches.length]);
  if (switches.length > 0) expect(replacement.log()).not.toContainEqual(expect.objectContaining({ msg: "active" }));
});

test("link state gets through after a silent connection, and again after Redis has gone back", async () => {
  const { redis, link, startAgent, downCircuits } = await triangle();
  const agent = await startAgent();
  const [a] = [1, 2, 3].map((id) => agent.attach(id));
  const unreported = () => agent.metric('sentinel_circuits_unreported{network="wan"}');
  await expect.poll(() => agent.metric('sentinel_switches_connected{network="wan"}')).toBe("3");
  const before = await redis.dumpBuffer("sentinel:network:wan");

  const mend = link.cut();
  a.socket.write(fromSwitch.portStatus(1, { state: 1 }));
  await expect.poll(agent.log).toContainEqual(expect.objectContaining({ msg: "link state not reported" }));
  expect(await unreported()).toBe("1");
  mend();
  await expect.poll(downCircuits).toEqual(["a--b"]);
  await expect.poll(unreported).toBe("0");

  await redis.restore("sentinel:network:wan", 0, before, "REPLACE");
  await expect.poll(downCircuits).toEqual(["a--b"]);
});

test("the generation rises past what a switch has seen and past an earlier lease, also in a full Redis", async () => {
  const { redis, startAgent } = await triangle();
  const agent = await startAgent();
  const generation = async () => Number(await redis.hget("sentinel:agent-lease", "generation"));
  const first = await until(generation);
  const earlier = await redis.dumpBuffer("sentinel:agent-lease");

  // As if the last primary's clock had been a day ahead.
  const seen = first + 86_400_000;
  const role = (xid) => message(ROLE_REPLY, xid, `00000001 00000000 ${seen.toString(16).padStart(16, "0")}`);
  agent.attach(1, ({ type, xid }) => (type === ROLE_REQUEST ? role(xid) : undefined));
  await expect.poll(generation).toBeGreaterThan(seen);

  await redis.multi().restore("sentinel:agent-lease", 0, earlier, "REPLACE").config("SET", "maxmemory", "1").exec();
  await expect.poll(generation).toBeGreaterThan(seen);
});
