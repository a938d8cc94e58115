import { readFileSync } from "node:fs";
import { checkNetwork } from "@sentinel/model";
import { Network } from "@sentinel/proto";
import { expect, test } from "vitest";
import { inRepository } from "../../../../test/support/planning.ts";
import { readTexts } from "../../../../test/support/reading.ts";
import { nativeText } from "./write.ts";

const STORED = readFileSync(inRepository("test/stored/network-v1-gateways.yaml"), "utf8");

test.each(["yaml", "json"])("gateways and tunnel circuits survive a request and being written as %s", async (style) => {
  const { network } = await readTexts(STORED);
  expect(network.switches[0].edges).toMatchObject([
    { gateway: "10.1.0.1" },
    { gateway: "fe80::1", vlan: 20 },
    { gateway: "10.1.0.1", nextHop: "10.1.0.254" },
  ]);
  expect(network.links.map(({ encapsulation }) => encapsulation)).toEqual([
    undefined,
    undefined,
    { kind: "vxlan", fromAddress: "192.0.2.1", toAddress: "198.51.100.1", key: 7 },
    { kind: "vxlan", fromAddress: "198.51.100.1", toAddress: "192.0.2.1", key: 7 },
  ]);
  const received = Network.decode(Network.encode(network).finish());
  checkNetwork("network", received);
  expect((await readTexts(nativeText(received, [], style))).network).toEqual(network);
});

test.each([
  ["gateway: 10.1.0.1 }", "gateway: 10.9.0.1 }", 'net:6: "gateway" must lie in 10.1.0.0/16'],
  ["gateway: 10.1.0.1 }", "gateway: 10.1.0.1/16 }", "must be an address such as"],
  ['"fe80::1"', "10.1.0.1", '"gateway" must be the IPv6 address'],
  ['"fe80::1"', '"ff02::1"', "must be an address such as"],
  ["vlan: 20", "vlan: 4095", '"vlan" must be from 1 to 4094'],
  ["gateway: 10.1.0.1, ", "", 'net:8: "nextHop" needs a gateway'],
  ["10.1.0.254", "10.1.0.1", "not the gateway itself"],
  ["10.1.0.254", '10.1.0.254, nextHopMac: "02:00:00:00:00:01"', "cannot go with a fixed MAC"],
  ["vxlan", "ipsec", '"encapsulation" must be vxlan, geneve or gre'],
  ["    encapsulation: vxlan\n", "", '"aAddress" is for a tunnel circuit'],
  ["key: 7", "key: 16777216", "must be at most 16777215 for vxlan"],
  ["198.51.100.1", '"2001:db8::1"', '"bAddress" must be of the same family'],
])("%s written as %s is refused", async (good, bad, message) => {
  await expect(readTexts(STORED.replace(good, bad))).rejects.toThrow(message);
});

test.each([
  [({ switches }) => (switches[0].edges[2].nextHop = "router"), "network.switches[0].edges[2].next_hop: must be"],
  [({ links }) => (links[2].encapsulation.kind = ""), "network.links[2].encapsulation.kind: must be"],
  [({ links }) => (links[3].encapsulation.key = 8), "network.links[3].encapsulation: must mirror"],
  [({ links }) => delete links[2].encapsulation, "network.links[3].encapsulation: must mirror"],
])("a request is held to the same rules, %#", async (damage, message) => {
  const { network } = await readTexts(STORED);
  damage(network);
  expect(() => checkNetwork("network", network)).toThrow(message);
});
