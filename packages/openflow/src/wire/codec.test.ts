import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { anyEntry, anyGroup, samples } from "../../../../test/support/rule-arbitraries.ts";
import { scratch } from "../../../../test/support/scratch.ts";
import { fromSwitch, message } from "../../../../test/support/switch-messages.ts";
import { MalformedError } from "../errors.ts";
import { entryText, groupText } from "../text.ts";
import { Writer } from "./bytes.ts";
import { StreamDecoder } from "./decode.ts";
import { writeMessage } from "./encode.ts";
import { errorCodeName } from "./error-codes.ts";

const ofctl = (...words) => execFileSync("ovs-ofctl", ["-O", "OpenFlow13", ...words], { encoding: "utf8" });
const printed = (bytes) => ofctl("ofp-print", bytes.toString("hex")).replace(/\s+/g, " ").trim();
const encode = (request, xid = 7) => writeMessage(new Writer(), xid, request).toBuffer();
const decode = (...chunks) => {
  const decoder = new StreamDecoder();
  return chunks.flatMap((chunk) => [...decoder.push(chunk)]);
};

describe("ovs-ofctl reads what is encoded", () => {
  const entry = {
    table: 3,
    priority: 9,
    cookie: 0xabn,
    match: { inPort: 2 },
    actions: [{ type: "group", groupId: 5 }],
  };
  const group = { id: 6, type: "select", buckets: [{ weight: 3, watchGroup: 5, actions: entry.actions }] };
  const meter = { id: 8, packetsPerSecond: 100, burstPackets: 50 };
  test.each([
    [{ type: "hello" }, "OFPT_HELLO (OF1.3) (xid=0x7): version bitmap: 0x04"],
    [{ type: "helloFailed", reason: "too old" }, "OFPT_ERROR (OF1.3) (xid=0x7): OFPHFC_INCOMPATIBLE too old"],
    [{ type: "echoReply", data: Buffer.from("abc") }, "OFPT_ECHO_REPLY (OF1.3) (xid=0x7): 3 bytes of payload"],
    [{ type: "echoRequest", data: Buffer.alloc(0) }, "OFPT_ECHO_REQUEST (OF1.3) (xid=0x7): 0 bytes of payload"],
    [{ type: "featuresRequest" }, "OFPT_FEATURES_REQUEST (OF1.3)"],
    [{ type: "barrierRequest" }, "OFPT_BARRIER_REQUEST (OF1.3)"],
    [{ type: "portsRequest" }, "OFPST_PORT_DESC request (OF1.3)"],
    [{ type: "portCountersRequest" }, "OFPST_PORT request (OF1.3) (xid=0x7): port_no=ANY"],
    [{ type: "groupsRequest" }, "OFPST_GROUP_DESC request (OF1.3)"],
    [{ type: "groupFeaturesRequest" }, "OFPST_GROUP_FEATURES request (OF1.3)"],
    [{ type: "entriesRequest", cookie: { value: 1n, mask: 3n } }, "OFPST_FLOW request (OF1.3)"],
    [{ type: "roleRequest", role: "master", generationId: 99n }, "role=primary generation_id=99"],
    [{ type: "roleRequest", role: "slave", generationId: 0n }, "role=secondary generation_id=0"],
    [{ type: "addEntry", entry }, "ADD table:3 priority=9,in_port=2 cookie:0xab actions=group:5"],
    [{ type: "deleteEntry", entry }, "DEL_STRICT table:3 priority=9,in_port=2 cookie:0xab/0xffffffffffffffff"],
    [{ type: "modifyGroup", group }, "MOD group_id=6,type=select,bucket=weight:3,watch_group:5,actions=group:5"],
    [{ type: "deleteGroup", group }, "DEL group_id=6"],
    [{ type: "addMeter", meter }, "ADD meter=8 pktps burst bands= type=drop rate=100 burst_size=50"],
    [{ type: "modifyMeter", meter }, "MOD meter=8 pktps"],
    [
      { type: "packetOut", port: 3, frame: Buffer.from("ffffffffffff02000000000188cc", "hex") },
      "in_port=CONTROLLER actions=output:3 data_len=14 vlan_tci=0x0000,dl_src=02:00:00:00:00:01",
    ],
    [{ type: "bundleOpen", bundleId: 4 }, "bundle_id=0x4 type=OPEN_REQUEST flags=atomic ordered"],
    [{ type: "bundleCommit", bundleId: 4 }, "bundle_id=0x4 type=COMMIT_REQUEST"],
    [{ type: "bundleDiscard", bundleId: 4 }, "bundle_id=0x4 type=DISCARD_REQUEST"],
    [
      { type: "bundleAdd", bundleId: 4, change: { type: "addGroup", group } },
      "bundle_id=0x4 flags=atomic ordered OFPT_GROUP_MOD (OF1.3) (xid=0x7): ADD group_id=6",
    ],
  ])("%# $0.type", (request, expected) => {
    const text = printed(encode(request));
    expect(text).toContain(expected);
    expect(text).not.toContain("***");
  });

  const additions = (text) => text.match(/ADD .*/g);

  test("random entries mean the same as bytes and as text", () => {
    const [file, entries] = [scratch(), samples(anyEntry, 400)];
    const bytes = Buffer.concat(entries.map((entry) => encode({ type: "addEntry", entry })));
    const fromBytes = additions(ofctl("ofp-parse", file("bytes", bytes)));
    expect(fromBytes).toHaveLength(400);
    expect(fromBytes).toEqual(additions(ofctl("parse-flows", file("text", entries.map(entryText).join("\n")))));
  });

  test("random groups mean the same as bytes and as text", () => {
    for (const group of samples(anyGroup, 40)) {
      const fromText = additions(ofctl("parse-group", groupText(group)));
      expect(additions(printed(encode({ type: "addGroup", group })))).toEqual(fromText);
      expect(fromText).toHaveLength(1);
    }
  });

  test("a message too long for its length field is never sent", () => {
    expect(() =>
      encode({ type: "addGroup", group: { ...group, buckets: Array(3000).fill(group.buckets[0]) } }),
    ).toThrow(/65,535/);
  });
});

const port = { number: 7, name: "eth7", isLive: true };
const status = (isLive, isDeleted = false) => ({ type: "portStatus", isDeleted, port: { ...port, isLive } });
const capacity = { all: 80, select: 80, indirect: 80, fastFailover: 80 };
const replies = [
  [fromSwitch.hello(0x52, 6), "version bitmap: 0x01, 0x04, 0x06", { type: "hello", speaks13: true }],
  [fromSwitch.hello(0x42, 6), "version bitmap: 0x01, 0x06", { type: "hello", speaks13: false }],
  [message(0, 1, "", 1), "version bitmap: 0x01", { type: "hello", speaks13: false }],
  [message(0, 1, "", 5), "0x04, 0x05", { type: "hello", speaks13: true }],
  [fromSwitch.echoRequest(2, "0102"), "2 bytes of payload", { type: "echoRequest", data: Buffer.from([1, 2]) }],
  [
    fromSwitch.features(2, "fedcba9876543210"),
    "dpid:fedcba9876543210 n_tables:254",
    { type: "features", datapathId: "fedcba9876543210", tableCount: 254 },
  ],
  [fromSwitch.portStatus(7), "MOD: 7(eth7): addr:02:00:00:00:00:01 config: 0 state: LIVE", status(true)],
  [fromSwitch.portStatus(7, { state: 1 }), "state: LINK_DOWN", status(false)],
  [fromSwitch.portStatus(7, { state: 0 }), "config: 0 state: 0", status(false)],
  [fromSwitch.portStatus(7, { config: 1 }), "config: PORT_DOWN", status(false)],
  [fromSwitch.portStatus(7, { reason: 1 }), "DEL: 7(eth7)", status(true, true)],
  [fromSwitch.ports(2, [7], true), "flags=[more] 7(eth7)", { type: "ports", hasMore: true, ports: [port] }],
  [
    fromSwitch.portCounters(2, [{ port: 7, bytes: 2 ** 40, seconds: 3 }]),
    "tx pkts=0, bytes=1099511627776, drop=0, errs=0, coll=0 duration=3.500s",
    { type: "portCounters", hasMore: false, counters: [[7, { bytes: 2 ** 40, receivedBytes: 9, ageMs: 3500 }]] },
  ],
  [
    fromSwitch.portCounters(2, [{ port: 7, bytes: 2n ** 64n - 1n, seconds: 2 ** 32 - 1 }]),
    "rx pkts=0, bytes=9, drop=0, errs=0, frame=0, over=0, crc=0 tx pkts=0, bytes=?,",
    { type: "portCounters", hasMore: false, counters: [[7, { bytes: undefined, receivedBytes: 9, ageMs: undefined }]] },
  ],
  [
    fromSwitch.entries(2),
    "duration=1.000000002s, table=7, n_packets=2, n_bytes=300, priority=100,tcp,tp_dst=80 actions=set_queue:3,output:2,goto_table:9",
    {
      type: "entries",
      hasMore: false,
      entries: [
        [
          {
            ...{ table: 7, priority: 100, cookie: 0xabn, gotoTable: 9 },
            match: { ethType: 0x0800, fields: { ipProtocol: 6 }, otherFields: "80001c020050" },
            actions: [
              { type: "other", hex: "0015000800000003" },
              { type: "output", port: 2 },
            ],
          },
          { bytes: 300, ageMs: 1000.000002 },
        ],
      ],
    },
  ],
  [
    fromSwitch.groups(2),
    "group_id=9,type=select,bucket=weight:5,watch_group:8,actions=group:8",
    {
      type: "groups",
      hasMore: false,
      groups: [
        { id: 9, type: "select", buckets: [{ weight: 5, watchGroup: 8, actions: [{ type: "group", groupId: 8 }] }] },
      ],
    },
  ],
  [fromSwitch.groupFeatures(2, 80), "select group: max_groups=0x50", { type: "groupFeatures", capacity }],
  [
    fromSwitch.packetIn(7, "ffffffffffff02000000000188cc"),
    "table_id=2 cookie=0x0 total_len=14 in_port=7 (via action) data_len=14 (unbuffered)",
    { type: "packetIn", inPort: 7, table: 2, frame: Buffer.from("ffffffffffff02000000000188cc", "hex") },
  ],
  [
    fromSwitch.portStatus(7, { speedKbps: 2_500_000 }),
    "speed: 2500 Mbps now",
    { ...status(true), port: { ...port, speedMbps: 2500 } },
  ],
  [fromSwitch.barrierReply(2), "OFPT_BARRIER_REPLY", { type: "barrierReply" }],
  [fromSwitch.role(2), "role=primary generation_id=99", { type: "role", role: "master", generationId: 99n }],
  [fromSwitch.bundleReply(2), "type=OPEN_REPLY", { type: "bundleReply" }],
  [fromSwitch.error(2, 5, 1), "OFPFMFC_TABLE_FULL", { type: "error", code: "OFPFMFC_TABLE_FULL" }],
  [message(8, 2, "00000080"), "OFPT_GET_CONFIG_REPLY", { type: "other" }],
];

describe("decoding", () => {
  test.each(replies.map(([bytes, text, decoded]) => [text, bytes, decoded]))(
    "agrees with ovs-ofctl on %s",
    (text, bytes, decoded) => {
      expect(printed(bytes)).toContain(text);
      expect(decode(bytes)).toEqual([{ xid: bytes.readUInt32BE(4), message: decoded }]);
    },
  );

  test("errors have the names that ovs-ofctl gives them", () => {
    const codes = [1, 2, 3, 4, 5, 6, 11, 12, 0xffff]
      .flatMap((type) => Array.from({ length: 16 }, (_, code) => [type, type === 0xffff ? 2300 + code : code]))
      .filter(([type, code]) => errorCodeName(type, code).startsWith("OFP"));
    const bytes = Buffer.concat(codes.map(([type, code]) => fromSwitch.error(1, type, code)));
    const theirs = ofctl("ofp-parse", scratch()("errors", bytes)).match(/(?<=^OFPT_ERROR.*: )\w+/gm);
    const ours = codes.map(([type, code]) => errorCodeName(type, code));
    const renamedByOvs = [
      "BRC_BAD_MULTIPART",
      "BRC_BAD_EXPERIMENTER",
      "BRC_BAD_EXP_TYPE",
      "BRC_IS_SLAVE",
      "BAC_BAD_EXPERIMENTER",
      "BAC_BAD_EXP_TYPE",
    ];
    expect(ours.filter((name, at) => name !== theirs[at])).toEqual(renamedByOvs.map((name) => `OFP${name}`));
    expect(ours.length).toBeGreaterThan(80);
    expect(errorCodeName(99, 1)).toBe("error type 99, code 1");
  });

  const stream = fc.array(fc.constantFrom(...replies), { minLength: 1, maxLength: 12 });

  test("any split of a stream decodes the same", () => {
    const property = fc.property(stream, fc.array(fc.nat(), { maxLength: 40 }), (messages, places) => {
      const bytes = Buffer.concat(messages.map(([each]) => each));
      const cuts = [0, ...places.map((place) => place % bytes.length).sort((a, b) => a - b)];
      const pieces = cuts.map((start, at) => bytes.subarray(start, cuts[at + 1]));
      expect(decode(...pieces).map((each) => each.message)).toEqual(messages.map(([, , decoded]) => decoded));
    });
    fc.assert(property, { seed: 13, numRuns: 1000 });
  });

  test("damaged bytes decode or are called malformed, and nothing else happens", () => {
    let malformed = 0;
    const damage = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(255)), { minLength: 1, maxLength: 6 });
    const property = fc.property(stream, damage, (messages, edits) => {
      const bytes = Buffer.concat(messages.map(([each]) => each));
      for (const [place, value] of edits) bytes[place % bytes.length] = value;
      try {
        decode(bytes);
      } catch (error) {
        expect(error).toBeInstanceOf(MalformedError);
        malformed++;
      }
    });
    fc.assert(property, { seed: 13, numRuns: 10_000 });
    expect(malformed).toBeGreaterThan(1000);
  });
});
