import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { anyAddress, anyMac } from "../../../../test/support/rule-arbitraries.ts";
import { ETH_TYPE } from "../rules.ts";
import { isHostAddress } from "./addresses.ts";
import { frameBytes, parseFrame } from "./frame.ts";
import { echoReply, errorAbout, icmpPacket, parseIcmp } from "./icmp.ts";
import { checksum, ethTypeOf, ipBytes, parseIp } from "./ip.ts";
import { lldpBytes, parseLldp } from "./lldp.ts";
import { answer, parseResolution, question } from "./resolution.ts";

const holds = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 15, numRuns });
const anyBytes = (maxLength) => fc.uint8Array({ maxLength, size: "max" }).map((bytes) => Buffer.from(bytes));
const anyVlan = fc.option(fc.integer({ min: 1, max: 4094 }), { nil: undefined });
const twoStations = fc.constantFrom(4, 16).chain((bytes) => {
  const station = fc.record({ address: anyAddress(bytes).filter(isHostAddress), mac: anyMac });
  return fc.tuple(station, station);
});
const anyLldp = fc.record({ chassis: fc.string(), port: fc.string(), description: fc.string({ maxLength: 300 }) });

const asFrame = (packet) => ({ ethType: ethTypeOf(packet.source), payload: ipBytes(packet) });
const received = (packet) => parseIp(asFrame(packet));
const ping = (source, destination, body = Buffer.alloc(4)) =>
  icmpPacket({ source, destination }, { type: source.includes(":") ? 128 : 8, code: 0, body });

describe("what is written reads back", () => {
  test("questions and answers, with or without a VLAN tag", () => {
    holds(200, twoStations, anyVlan, fc.boolean(), ([asker, asked], vlan, isKnown) => {
      const heard = (frame) => parseFrame(frameBytes({ ...frame, vlan }));
      const asking = heard(question(asker, asked.address, isKnown ? asked.mac : undefined));
      expect(asking.vlan).toBe(vlan);
      expect(parseResolution(asking)).toEqual({ ...asker, wanted: asked.address });
      expect(parseResolution(heard(answer(asked, asker)))).toEqual({ ...asked });
    });
  });

  test("an echo has the request's data, and an error quotes its cause within the least MTU", () => {
    holds(100, twoStations, anyBytes(1450), ([{ address: host }, { address: gateway }], data) => {
      const body = Buffer.concat([Buffer.alloc(4), data]);
      const request = received(ping(host, gateway, body));
      const reply = received(echoReply(request));
      expect([reply.source, reply.destination, parseIcmp(reply).body.equals(body)]).toEqual([gateway, host, true]);

      const error = received(errorAbout(request, "timeExceeded", gateway));
      const quoted = parseIcmp(error).body.subarray(4);
      expect(quoted.equals(request.bytes.subarray(0, quoted.length))).toBe(true);
      expect(error.bytes.length).toBe(
        host.includes(":") ? Math.min(1280, 96 + data.length) : Math.min(576, 56 + data.length),
      );
      expect([echoReply(reply), errorAbout(error, "hostUnreachable", host)]).toEqual([undefined, undefined]);
    });
  });

  test("LLDP", () => {
    holds(100, anyLldp, (lldp) => void expect(parseLldp(lldpBytes(lldp))).toEqual({ ...lldp }));
  });
});

test.each([
  [
    question({ address: "10.0.0.1", mac: "02:00:00:00:00:01" }, "10.0.0.9"),
    "arp_spa=10.0.0.1,arp_tpa=10.0.0.9,arp_op=1",
  ],
  [
    question({ address: "fe80::1", mac: "02:00:00:00:00:01" }, "2001:db8::12:3456"),
    /dl_dst=33:33:ff:12:34:56.*ipv6_dst=ff02::1:ff12:3456.*icmp_type=135.*nd_target=2001:db8::12:3456,nd_sll=02:00:00:00:00:01/,
  ],
  [
    answer({ address: "fe80::1", mac: "02:00:00:00:00:01" }, { address: "::", mac: "02:00:00:00:00:02" }),
    /ipv6_dst=ff02::1,.*icmp_type=136.*nd_tll=02:00:00:00:00:01/,
  ],
])("Open vSwitch reads frame %# as it was meant", (frame, expected) => {
  const bytes = frameBytes(frame);
  const packetOut = Buffer.concat([Buffer.from("040d000000000001fffffffffffffffd0000000000000000", "hex"), bytes]);
  packetOut.writeUInt16BE(packetOut.length, 2);
  expect(execFileSync("ovs-ofctl", ["ofp-print", packetOut.toString("hex")], { encoding: "utf8" })).toMatch(expected);
});

test("the checksum is that of RFC 1071's example", () => {
  expect(checksum(Buffer.from("0001f203f4f5f6f7", "hex"))).toBe(0xffff - 0xddf2);
});

test("nothing answers a group, a later fragment, or discovery that has crossed a router", () => {
  expect(echoReply(received(ping("224.0.0.1", "10.0.0.1")))).toBeUndefined();
  expect(errorAbout(received(ping("10.0.0.2", "239.1.1.1")), "timeExceeded", "10.0.0.1")).toBeUndefined();
  const payload = Buffer.from("1100000800000001", "hex");
  const later = received({ source: "2001:db8::2", destination: "2001:db8::3", protocol: 44, ttl: 1, payload });
  expect(later.fragment).toBe("later");
  expect(errorAbout(later, "timeExceeded", "2001:db8::1")).toBeUndefined();

  const routed = question({ address: "2001:db8::2", mac: "02:00:00:00:00:02" }, "2001:db8::1");
  routed.payload[7]--;
  expect(parseResolution(routed)).toBeUndefined();
});

describe("damaged input", () => {
  const anyFrame = fc.tuple(twoStations, anyLldp, anyVlan, fc.nat(3)).map(([[a, b], lldp, vlan, kind]) => {
    const contents = [
      question(a, b.address),
      answer(a, b),
      asFrame(ping(a.address, b.address)),
      { ethType: ETH_TYPE.lldp, payload: lldpBytes(lldp) },
    ];
    return frameBytes({ fromMac: a.mac, toMac: b.mac, vlan, ...contents[kind] });
  });

  test("a frame that is changed or cut anywhere is parsed or ignored, and nothing throws", () => {
    const outcomes = { parsed: 0, ignored: 0 };
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(255)), { maxLength: 4 });
    holds(3000, anyFrame, edits, fc.noBias(fc.nat(200)), (bytes, changes, length) => {
      for (const [place, value] of changes) bytes[place % bytes.length] = value;
      const frame = parseFrame(bytes.subarray(0, length));
      const packet = frame && parseIp(frame);
      const replies = packet ? [echoReply(packet), errorAbout(packet, "timeExceeded", packet.destination)] : [];
      for (const reply of replies) if (reply) expect(parseIcmp(received(reply))).toBeDefined();
      outcomes[frame && (parseResolution(frame) ?? packet ?? parseLldp(frame.payload)) ? "parsed" : "ignored"]++;
    });
    expect(Math.min(outcomes.parsed, outcomes.ignored)).toBeGreaterThan(500);
  });

  test("discovery with a right checksum over any options ends, and yields a whole MAC address or nothing", () => {
    let parsed = 0;
    const option = fc
      .tuple(fc.nat(3), fc.nat(2), anyBytes(14), fc.boolean())
      .map(([type, units, value, isWhole]) =>
        Buffer.concat([Buffer.from([type, units]), value], isWhole ? Math.max(2, 8 * units) : undefined),
      );
    holds(1000, fc.array(option, { maxLength: 3 }), fc.constantFrom(135, 136), (options, type) => {
      const body = Buffer.concat([Buffer.alloc(20, 0x20), ...options]);
      const packet = icmpPacket({ source: "fe80::2", destination: "fe80::1" }, { type, code: 0, body }, 255);
      const resolution = parseResolution({ fromMac: "02:00:00:00:00:02", ...asFrame(packet) });
      if (resolution && ++parsed) expect(resolution.mac).toMatch(/^([\da-f]{2}:){5}[\da-f]{2}$/);
    });
    expect([parsed > 100, parsed < 900]).toEqual([true, true]);
  });
});
