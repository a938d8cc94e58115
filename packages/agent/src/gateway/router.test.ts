import { answer, frameBytes, ipBytes, parseFrame, parseResolution, question } from "@sentinel/openflow";
import { wiringOf } from "@sentinel/rules";
import fc from "fast-check";
import { expect, test } from "vitest";
import { NeighbourTable } from "./neighbour-table.ts";
import { Router } from "./router.ts";

const edges = [
  { prefix: "10.1.0.0/16", port: 100, gateway: "10.1.0.1" },
  { prefix: "10.1.20.0/24", port: 100, vlan: 20, gateway: "10.1.20.1" },
  { prefix: "172.16.0.0/12", port: 100, gateway: "10.1.0.1", nextHop: "10.1.0.2" },
  { prefix: "2001:db8:1::/64", port: 100, gateway: "fe80::1" },
];
const [at] = wiringOf({
  network: { switches: [{ name: "a", datapathId: "1".repeat(16), edges }], links: [] },
  flows: [],
}).switches;
const [MAC, OTHER_MAC] = ["02:00:00:00:00:0a", "02:00:00:00:00:0b"];

function routerAt() {
  const sent = [];
  const table = new NeighbourTable({}, { onChange: () => undefined, onFull: () => undefined });
  const router = new Router(at, table, { sendPacket: (_, frame) => sent.push(parseFrame(frame)), isLive: () => true });
  const receive = (frame, inTable = 0) => router.receive({ inPort: 100, table: inTable, frame: frameBytes(frame) }, 0);
  return { router, table, sent, receive };
}

const udpTo = (destination) => ({
  ...{ fromMac: MAC, toMac: MAC, ethType: 0x0800 },
  payload: ipBytes({ source: "10.9.0.1", destination, protocol: 17, ttl: 9, payload: Buffer.alloc(30) }),
});

test("a next hop is looked for at once, and followed when another machine announces its address", () => {
  const { router, table, sent, receive } = routerAt();
  router.tick(0);
  expect(sent.map(parseResolution)).toMatchObject([{ address: "10.1.0.1", wanted: "10.1.0.2" }]);
  receive(answer({ address: "10.1.0.2", mac: MAC }, { address: "10.1.0.1", mac: sent[0].fromMac }));
  receive(question({ address: "10.1.0.2", mac: OTHER_MAC }, "10.1.0.2"));
  expect(table.all).toMatchObject([{ address: "10.1.0.2", mac: OTHER_MAC }]);
  receive(udpTo("172.16.5.5"), 253);
  expect(sent.slice(1)).toMatchObject([{ toMac: OTHER_MAC, payload: udpTo("172.16.5.5").payload }]);
});

test("the first three packets for a host wait until it has been found, on its own VLAN", () => {
  const { sent, receive } = routerAt();
  for (let packets = 0; packets < 5; packets++) receive(udpTo("10.1.20.9"), 253);
  const found = answer({ address: "10.1.20.9", mac: MAC }, { address: "10.1.20.1", mac: sent[0].fromMac });
  receive(found);
  expect(sent).toMatchObject([{ ethType: 0x0806, vlan: 20 }]);
  receive({ ...found, vlan: 20 });
  expect(sent.slice(1)).toMatchObject(Array(3).fill({ toMac: MAC, vlan: 20, ethType: 0x0800 }));
});

test("a sender is learned only once it has answered a question of the gateway's", () => {
  const { router, table, sent, receive } = routerAt();
  const station = { address: "10.1.0.9", mac: MAC };
  const reply = answer(station, { address: "10.1.0.1", mac: OTHER_MAC });
  for (const frame of [reply, question(station, "10.1.0.1"), question(station, "10.1.0.1")]) receive(frame);
  expect(sent.map((frame) => parseResolution(frame).wanted)).toEqual([undefined, "10.1.0.9", undefined]);
  router.tick(1000);
  receive(reply);
  expect(table.size).toBe(0);
  for (const frame of [question(station, "10.1.0.1"), reply]) receive(frame);
  expect(table.all).toMatchObject([station]);
});

test.each([
  ["10.1.20.9", MAC],
  ["172.16.0.9", MAC],
  ["10.2.0.9", MAC],
  ["10.1.0.1", MAC],
  ["0.0.0.0", MAC],
  ["10.1.0.9", "01:00:5e:00:00:01"],
])("%s at %s is not learned on the untagged edge", (address, mac) => {
  const { table, receive } = routerAt();
  for (const station of [
    { address, mac },
    { address: "10.1.0.8", mac: MAC },
  ])
    for (const frame of [question(station, "10.1.0.1"), answer(station, { address: "10.1.0.1", mac: MAC })])
      receive({ ...frame, fromMac: MAC });
  expect(table.all).toMatchObject([{ address: "10.1.0.8" }]);
});

test("no damaged frame makes it throw, or draws more than an answer and a question", () => {
  const { router, sent } = routerAt();
  const frames = [
    question({ address: "10.1.0.9", mac: MAC }, "10.1.0.1"),
    question({ address: "2001:db8:1::9", mac: MAC }, "fe80::1"),
    udpTo("10.1.0.1"),
  ].map((frame) => frameBytes(frame));
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(255)), { maxLength: 3 });
  const property = fc.property(fc.constantFrom(...frames), edits, fc.constantFrom(0, 253), (whole, changes, table) => {
    const [frame, before] = [Buffer.from(whole), sent.length];
    for (const [place, value] of changes) frame[place % frame.length] = value;
    router.receive({ inPort: 100, table, frame }, 0);
    expect(sent.length - before).toBeLessThanOrEqual(2);
  });
  fc.assert(property, { seed: 15, numRuns: 1000 });
  expect(sent.length).toBeGreaterThan(100);
});
