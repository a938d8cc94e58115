// The agent against switches that are smaller, or less steady, than Open vSwitch can be made to be.
import { compile } from "@sentinel/rules";
import { expect, test } from "vitest";
import { demand, networkOf } from "./support/networks.ts";
import { startAgent } from "./support/real-network.ts";
import { scriptedSwitch } from "./support/scripted-switch.ts";
import { fromSwitch } from "./support/switch-messages.ts";
import { wiredPlan } from "./support/wired-plans.ts";

const [FLOW_MOD, GROUP_MOD, MULTIPART, BARRIER] = [14, 15, 18, 20];
const triangle = networkOf("a-b, b-c, c-a");
const planOf = (weight) =>
  wiredPlan({ network: triangle, demands: [demand(triangle, "a", "b", 1, "a b: 1", `a c b: ${weight}`)] });
const isWrite = ({ type }) => type === FLOW_MOD || type === GROUP_MOD;
const isPointerWrite = ({ type, body }) => type === FLOW_MOD && body[16] === 3;
const isDeletion = ({ type, body }) => type === FLOW_MOD && body[17] === 4;

const connectAll = (agent, scriptOfA = {}) =>
  [1, 2, 3].map((id) => scriptedSwitch(agent.port, { datapathId: `000000000000000${id}`, ...(id === 1 && scriptOfA) }));

test.each([
  [{ tables: 16 }, "switch a has only 16 tables"],
  [{ groups: 1 }, /switch a needs \d (select|fastFailover) groups, but says that it can hold 1/],
])("a switch that states %j is believed, before anything is written", async (script, message) => {
  const agent = await startAgent();
  const peers = connectAll(agent, script);
  await expect(agent.install(await planOf(1))).rejects.toThrow(message);
  expect(peers.flatMap(({ received }) => received).filter(isWrite)).toEqual([]);
});

test("if a switch refuses the new pointer, the others point back", async () => {
  let isRefusing = false;
  const agent = await startAgent({ drainMs: 0 });
  const [, b] = connectAll(agent, {
    answer: (request) => (isRefusing && isPointerWrite(request) ? fromSwitch.error(request.xid, 5, 4) : undefined),
  });
  const [old, next] = [await planOf(1), await planOf(3)];
  await agent.install(old);
  isRefusing = true;
  await expect(agent.install(next)).rejects.toThrow(/switch a refused the plan: OFPFMFC_EPERM/);
  const pointers = b.received.filter(isPointerWrite).map(({ body }) => body.toString("hex", 0, 8).slice(5));
  expect(pointers).toEqual([old, next, old].map((plan) => compile(plan).fingerprint));
  expect(await agent.status()).toMatchObject({ fingerprint: compile(old).fingerprint, flows: { up: 1 } });
});

test("if a switch drops out while the pointers move, both plans stay until it is back", async () => {
  let isDropping = false;
  const agent = await startAgent({ drainMs: 0 });
  const [a, b] = connectAll(agent, {
    answer: (request) => void (isDropping && isPointerWrite(request) && a.socket.destroy()),
  });
  await agent.install(await planOf(1));
  isDropping = true;
  expect((await agent.install(await planOf(3))).pending).toEqual(["a"]);
  expect(b.received.filter(isDeletion)).toEqual([]);

  scriptedSwitch(agent.port);
  await expect.poll(() => b.received.filter(isDeletion).length).toBeGreaterThan(0);
  await agent.statusBecomes({ flows: { up: 1 }, switches: Array(3).fill({ isInSync: true }) });
});

test("if a switch drops out before the pointers move, the new plan is withdrawn", async () => {
  let isDropping = false;
  const agent = await startAgent({ drainMs: 0 });
  const [a, b] = connectAll(agent, {
    answer: (request) => void (isDropping && isWrite(request) && a.socket.destroy()),
  });
  const { fingerprint } = await agent.install(await planOf(1));
  isDropping = true;
  await expect(agent.install(await planOf(3))).rejects.toThrow(/switch a was lost during the update/);
  expect(b.received.filter(isPointerWrite)).toHaveLength(1);
  expect(b.received.filter(isDeletion).length).toBeGreaterThan(0);
  expect((await agent.status()).fingerprint).toBe(fingerprint);
});

test("if a switch restarts after it has confirmed the new plan, no pointer moves", { tags: ["slow"] }, async () => {
  const agent = await startAgent({ drainMs: 2000 });
  let hasStaged = false;
  const [a, b] = connectAll(agent, { answer: (request) => void (hasStaged ||= isWrite(request)) });
  const { fingerprint } = await agent.install(await planOf(1));
  hasStaged = false;
  const outcome = agent.install(await planOf(3)).catch(({ message }) => message);
  await expect.poll(() => hasStaged && a.received.at(-1).type === BARRIER).toBe(true);
  a.socket.end();
  scriptedSwitch(agent.port);
  expect(await outcome).toMatch(/^switch a (connected anew|is not connected|was lost)/);
  expect(b.received.filter(isPointerWrite)).toHaveLength(1);
  expect((await agent.status()).fingerprint).toBe(fingerprint);
});

test("a first plan that one switch refuses stays in place if another may have pointed into it and gone", async () => {
  const { cookie } = compile(await planOf(1)).switches[0].pointer;
  const agent = await startAgent({ drainMs: 0 });
  const onPointer = [(xid) => fromSwitch.error(xid, 5, 4), () => void b.socket.destroy(), () => undefined];
  const [, b, c] = onPointer.map((react, position) =>
    scriptedSwitch(agent.port, {
      datapathId: `000000000000000${position + 1}`,
      answer: (request) => {
        if (request.type === MULTIPART && request.body.readUInt16BE() === 1)
          return fromSwitch.pointer(request.xid, cookie);
        return isPointerWrite(request) ? react(request.xid) : undefined;
      },
    }),
  );
  await expect(agent.install(await planOf(3))).rejects.toThrow(/switch a refused the plan/);
  expect(c.received.filter(isPointerWrite)).toHaveLength(2);
  expect(c.received.filter(isDeletion)).toEqual([]);
});

test("a circuit is down if only one end says so, and its flows are then not reported up", async () => {
  const agent = await startAgent();
  const [, b] = connectAll(agent);
  await agent.install(await planOf(1));
  b.socket.write(fromSwitch.portStatus(1, { reason: 1 }));
  await agent.statusBecomes({
    downCircuits: ["a--b"],
    flows: { up: 0, broken: [{ cause: "at a, circuit a--b is down" }] },
  });
});

test("a first plan goes to the switches that are there, and to the others as they come", async () => {
  const agent = await startAgent({ connectTimeoutMs: 0 });
  expect((await agent.install(await planOf(1))).pending).toEqual(["a", "b", "c"]);
  connectAll(agent);
  await agent.statusBecomes({ flows: { up: 1 }, switches: Array(3).fill({ isInSync: true }) });
});

test("closing ends an install that is waiting, and a port that is taken is a clear error", async () => {
  const agent = await startAgent();
  await expect(startAgent({ port: agent.port })).rejects.toThrow(/cannot listen for switches: .*EADDRINUSE/);
  const ended = expect(agent.install(await planOf(1))).rejects.toThrow("the agent has been stopped");
  await agent.close();
  await ended;
});

test("an update gives the flow caches time before it moves a pointer, and the packets time before it deletes", async () => {
  const agent = await startAgent({ drainMs: 200 });
  const writes = [];
  connectAll(agent, {
    answer: (request) => void (isWrite(request) && writes.push({ ...request, atMs: performance.now() })),
  });
  await agent.install(await planOf(1));
  await agent.install(await planOf(3));
  const pointer = writes.findLastIndex(isPointerWrite);
  expect(writes[pointer].atMs - writes[pointer - 1].atMs).toBeGreaterThan(190);
  expect(writes.find(isDeletion).atMs - writes[pointer].atMs).toBeGreaterThan(190);
});

test("a failure is answered while the next plan is still being compiled", { tags: ["slow"] }, async () => {
  const agent = await startAgent({ drainMs: 0 });
  const [a] = connectAll(agent);
  await agent.install(await planOf(1));
  const next = await planOf(3);
  // The last flow is read only after thousands of others.
  let flipsBeforeTheEnd;
  const flows = Array(20_000).fill(next.flows[0]);
  flows.push(
    new Proxy(next.flows[0], {
      get: (flow, key) => (key === "tunnels" && (flipsBeforeTheEnd ??= agent.eventsOf("flipped").length), flow[key]),
    }),
  );
  const installed = agent.install({ ...next, flows });
  a.socket.write(fromSwitch.portStatus(1, { state: 1 }));
  await installed;
  expect(flipsBeforeTheEnd).toBe(1);
});
