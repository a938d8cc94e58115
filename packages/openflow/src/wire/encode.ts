import { ROLES, type ToSwitch } from "../messages.ts";
import { CONTROLLER, GROUP_TYPES, type FlowEntry } from "../rules.ts";
import { writeActions } from "./actions.ts";
import { writeBuckets } from "./buckets.ts";
import type { Writer } from "./bytes.ts";
import { ALL_64_BITS, ANY, HELLO_VERSION_BITMAP, MESSAGE, MULTIPART, ONF, VERSION } from "./constants.ts";
import { writeInstructions } from "./instructions.ts";
import { writeMatch } from "./match.ts";

const FLOW_COMMAND = { add: 0, deleteStrict: 4 } as const;
const GROUP_COMMAND = { addGroup: 0, modifyGroup: 1, deleteGroup: 2 } as const;
const BUNDLE_COMMAND = { bundleOpen: 0, bundleCommit: 4, bundleDiscard: 6 } as const;
const BUNDLE_ATOMIC_AND_ORDERED = 3;
const ALL_TABLES = 0xff;
const METER_COMMAND = { addMeter: 0, modifyMeter: 1 } as const;
const METER_IN_PACKETS_WITH_BURST = 2 | 4;
const DROP_BAND = { type: 1, bytes: 16 } as const;
const OUTPUT_ACTION_BYTES = 16;

export function writeMessage(out: Writer, xid: number, message: ToSwitch): Writer {
  const start = out.length;
  writeUnsized(out, xid, message);
  return out.close(start);
}

function writeUnsized(out: Writer, xid: number, message: ToSwitch): void {
  const begin = (type: keyof typeof MESSAGE): Writer => out.u8(VERSION).u8(MESSAGE[type]).u16(0).u32(xid);
  const multipart = (type: keyof typeof MULTIPART): Writer => begin("multipartRequest").u16(MULTIPART[type]).zeros(6);
  const onf = (type: number): Writer => begin("experimenter").u32(ONF.id).u32(type);

  switch (message.type) {
    case "hello":
      begin("hello").u16(HELLO_VERSION_BITMAP).u16(8);
      out.u32(1 << VERSION);
      break;
    case "helloFailed":
      begin("error").zeros(4).bytes(Buffer.from(message.reason));
      break;
    case "echoRequest":
    case "echoReply":
      begin(message.type).bytes(message.data);
      break;
    case "featuresRequest":
    case "barrierRequest":
      begin(message.type);
      break;
    case "portsRequest":
      multipart("portDescriptions");
      break;
    case "portCountersRequest":
      multipart("portCounters").u32(ANY).zeros(4);
      break;
    case "groupsRequest":
      multipart("groupDescriptions");
      break;
    case "groupFeaturesRequest":
      multipart("groupFeatures");
      break;
    case "entriesRequest":
      multipart("flows").u8(ALL_TABLES).zeros(3).u32(ANY).u32(ANY).zeros(4);
      writeMatch(out.u64(message.cookie.value).u64(message.cookie.mask), {});
      break;
    case "roleRequest":
      begin("roleRequest").u32(ROLES.indexOf(message.role)).zeros(4).u64(message.generationId);
      break;
    case "addEntry":
      writeFlowMod(begin("flowMod"), FLOW_COMMAND.add, message.entry, 0n);
      writeInstructions(out, message.entry);
      break;
    case "deleteEntry":
      // The cookie must match too, in case someone else's entry has taken the place.
      writeFlowMod(begin("flowMod"), FLOW_COMMAND.deleteStrict, message.entry, ALL_64_BITS);
      break;
    case "addGroup":
    case "modifyGroup":
    case "deleteGroup": {
      const { id, type, buckets } = message.group;
      begin("groupMod").u16(GROUP_COMMAND[message.type]).u8(GROUP_TYPES.indexOf(type)).zeros(1).u32(id);
      if (message.type !== "deleteGroup") writeBuckets(out, buckets);
      break;
    }
    case "addMeter":
    case "modifyMeter": {
      const { id, packetsPerSecond, burstPackets } = message.meter;
      begin("meterMod").u16(METER_COMMAND[message.type]).u16(METER_IN_PACKETS_WITH_BURST).u32(id);
      out.u16(DROP_BAND.type).u16(DROP_BAND.bytes).u32(packetsPerSecond).u32(burstPackets).zeros(4);
      break;
    }
    case "packetOut":
      begin("packetOut").u32(ANY).u32(CONTROLLER).u16(OUTPUT_ACTION_BYTES).zeros(6);
      writeActions(out, [{ type: "output", port: message.port }]);
      out.bytes(message.frame);
      break;
    case "bundleOpen":
    case "bundleCommit":
    case "bundleDiscard":
      onf(ONF.bundleControl).u32(message.bundleId).u16(BUNDLE_COMMAND[message.type]).u16(BUNDLE_ATOMIC_AND_ORDERED);
      break;
    case "bundleAdd":
      onf(ONF.bundleAdd).u32(message.bundleId).zeros(2).u16(BUNDLE_ATOMIC_AND_ORDERED);
      writeMessage(out, xid, message.change);
  }
}

function writeFlowMod(out: Writer, command: number, entry: FlowEntry, cookieMask: bigint): void {
  out.u64(entry.cookie).u64(cookieMask).u8(entry.table).u8(command);
  // No timeouts; no buffer, port or group to filter by; no flags.
  out.zeros(4).u16(entry.priority).u32(ANY).u32(ANY).u32(ANY).zeros(4);
  writeMatch(out, entry.match);
}
