import { EventEmitter, once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { certificates } from "../../../test/support/certificates.ts";
import { scratch } from "../../../test/support/scratch.ts";
import { scriptedSwitch } from "../../../test/support/scripted-switch.ts";
import { fromSwitch, message } from "../../../test/support/switch-messages.ts";
import { DisconnectedError, listen } from "./index.ts";

const [FLOW_MOD, GROUP_MOD, BARRIER] = [14, 15, 20];
const addition = (priority) => ({
  type: "addEntry",
  entry: { table: 0, priority, cookie: 0n, match: {}, actions: [] },
});

async function controller(options = {}) {
  const events = new EventEmitter();
  const server = await listen(
    { port: 0, ...options },
    {
      onSwitch: (connection) => events.emit("switch", connection),
      onRejected: (_, why) => events.emit("rejected", why),
    },
  );
  onTestFinished(() => server.close());
  return {
    accept: async (script) => ({
      peer: scriptedSwitch(server.port, script),
      connection: (await once(events, "switch"))[0],
    }),
    reject: async (script) => ({
      peer: scriptedSwitch(server.port, script),
      reason: (await once(events, "rejected"))[0],
    }),
  };
}

test.each([
  ["a length below the header's", Buffer.from("0415000400000001", "hex")],
  ["another version", message(21, 1, "", 1)],
  ["a port status cut short", message(12, 0, "0200")],
  ["a list item of no length", message(19, 1, `0001 0000 00000000 ${"00".repeat(56)}`)],
  ["another protocol", Buffer.from("GET / HTTP/1.1\r\n\r\n")],
])("%s ends only that connection", async (_, bytes) => {
  const { accept } = await controller();
  const [good, bad] = [await accept(), await accept()];
  bad.peer.socket.write(bytes);
  expect((await bad.connection.closed).message).toMatch(/^malformed message/);
  await expect(bad.connection.readGroups()).rejects.toThrow(DisconnectedError);
  expect(await good.connection.readGroups()).toEqual([]);
});

test("a switch without OpenFlow 1.3 is told so", async () => {
  const { peer, reason } = await (await controller()).reject({ hello: fromSwitch.hello(0x02, 1), answer: () => null });
  expect(reason).toMatch(/does not speak OpenFlow 1.3/);
  await peer.closed;
  expect(peer.received.at(-1).body.toString()).toContain("only OpenFlow 1.3");
});

test("echoes are answered, and a switch that answers none is dropped", async () => {
  const { peer, connection } = await (await controller()).accept();
  peer.socket.write(fromSwitch.echoRequest(77, "beef"));
  await expect.poll(() => peer.received.at(-1)).toEqual({ type: 3, xid: 77, body: Buffer.from("beef", "hex") });
  connection.close();

  const mute = await (
    await controller({ echoIntervalMs: 300 })
  ).accept({ answer: ({ type }) => (type === 2 ? null : undefined) });
  expect((await mute.connection.closed).message).toMatch(/does not answer echoes/);
  expect(mute.peer.received.filter(({ type }) => type === 2)).toHaveLength(2);
});

test("a peer that never finishes the handshake is dropped", async () => {
  const { reason } = await (await controller({ replyTimeoutMs: 50 })).reject({ answer: () => null });
  expect(reason).toBe("no reply to featuresRequest");
});

test("a port status right behind the port list is not lost", async () => {
  const listThenDown = ({ type, xid }) =>
    type === 18
      ? Buffer.concat([
          fromSwitch.ports(xid, [1], true),
          fromSwitch.ports(xid, [2]),
          fromSwitch.portStatus(2, { state: 0 }),
        ])
      : undefined;
  const { connection } = await (await controller()).accept({ answer: listThenDown });
  expect([...connection.ports.values()].map(({ isLive }) => isLive)).toEqual([true, false]);
});

test("without bundles, changes go in order with a barrier between their kinds", async () => {
  const { peer, connection } = await (await controller()).accept();
  const group = (id, type) => ({ type: "addGroup", group: { id, type, buckets: [] } });
  await connection.applyTogether([group(1, "fastFailover"), group(2, "select"), addition(1), addition(2)]);
  const expected = [GROUP_MOD, BARRIER, GROUP_MOD, BARRIER, FLOW_MOD, FLOW_MOD, BARRIER];
  expect(peer.received.slice(-7).map(({ type }) => type)).toEqual(expected);
});

test("bulk waits for a stalled switch, and an urgent change overtakes what is left", async () => {
  const { peer, connection } = await (await controller()).accept();
  // 32 MB, far more than the kernel will hold and than the controller may queue.
  const wide = { type: "addGroup", group: { id: 1, type: "all", buckets: Array(2000).fill({ actions: [] }) } };
  peer.socket.pause();
  const bulk = connection.apply(Array(1000).fill(wide));
  await new Promise((resolve) => setTimeout(resolve, 300));
  const urgent = connection.apply([addition(1)]);
  peer.socket.resume();
  await Promise.all([bulk, urgent]);
  const types = peer.received.map(({ type }) => type);
  expect(types.filter((type) => type === GROUP_MOD)).toHaveLength(1000);
  expect(types.slice(0, 500)).toContain(FLOW_MOD);
});

test("a peer that asks for echoes and never reads cannot fill the controller's memory", async () => {
  const { peer, connection } = await (await controller()).accept();
  peer.socket.pause();
  const echo = fromSwitch.echoRequest(1, "00".repeat(60_000));
  for (let sent = 0; sent < 600; sent++) peer.socket.write(echo);
  expect((await connection.closed).message).toMatch(/does not read/);
});

test("a certificate can be held to the datapath id that its switch claims", async () => {
  const [ours, theirs] = certificates(scratch(), "authority", "agent", "00000000000000ab");
  const { accept, reject } = await controller({ tls: { ...ours.pem, checkDatapathId: true } });
  expect((await accept({ tls: theirs.pem, datapathId: "00000000000000ab" })).connection.ports.size).toBe(4);
  const { peer, reason } = await reject({ tls: theirs.pem, datapathId: "00000000000000ac" });
  expect(reason).toBe("its certificate does not name its datapath id, 00000000000000ac");
  await peer.closed;
});

test("over TLS, only a switch that the authority has signed gets in", async () => {
  const file = scratch();
  const [ours, theirs] = certificates(file, "authority", "agent", "switch");
  const [stranger] = certificates(file, "other", "stranger");
  const { accept, reject } = await controller({ tls: ours.pem });
  expect((await accept({ tls: theirs.pem })).connection.datapathId).toBe("0000000000000001");
  for (const tls of [{ ...stranger.pem, ca: ours.pem.ca }, { ca: ours.pem.ca }, undefined])
    expect((await reject({ tls })).reason).toMatch(/^TLS failed/);
});
