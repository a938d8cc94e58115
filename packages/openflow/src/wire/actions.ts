import { FIELDS } from "../fields.ts";
import { CONTROLLER, ETH_TYPE, type Action } from "../rules.ts";
import type { Reader, Writer } from "./bytes.ts";
import { ONF } from "./constants.ts";
import { fieldWith, readField, writeField } from "./field-values.ts";
import { OXM, VLAN_PRESENT } from "./match.ts";

const ACTION = {
  output: 0,
  pushVlan: 17,
  popVlan: 18,
  pushMpls: 19,
  popMpls: 20,
  group: 22,
  decrementTtl: 24,
  setField: 25,
  experimenter: 0xffff,
} as const;
/** As the number of bytes to send to the controller. */
const WHOLE_PACKET = 0xffff;

export function writeActions(out: Writer, actions: readonly Action[]): void {
  for (const action of actions) {
    const start = out.length;
    writeUnpadded(out, action).align(start).close(start);
  }
}

function writeUnpadded(out: Writer, action: Action): Writer {
  const begin = (type: keyof typeof ACTION): Writer => out.u16(ACTION[type]).u16(0);
  const setField = (field: keyof typeof OXM): Writer => begin("setField").u32(OXM[field]);
  switch (action.type) {
    case "output":
      return begin("output")
        .u32(action.port)
        .u16(action.port === CONTROLLER ? WHOLE_PACKET : 0);
    case "group":
      return begin("group").u32(action.groupId);
    case "pushVlan":
      return begin("pushVlan").u16(ETH_TYPE.vlan);
    case "popVlan":
    case "decrementTtl":
      return begin(action.type);
    case "pushMpls":
      return begin("pushMpls").u16(ETH_TYPE.mpls);
    case "popMpls":
      return begin("popMpls").u16(action.ethType);
    case "setVlanId":
      return setField("vlanId").u16(action.value | VLAN_PRESENT);
    case "setMplsLabel":
      return setField("mplsLabel").u32(action.value);
    case "setEthDst":
      return writeField(begin("setField"), "ethDst", action.mac);
    case "setField":
      return writeField(begin("setField"), action.field, action.value);
    case "copyBits": {
      const { bits, from, to } = action;
      begin("experimenter").u32(ONF.id).u16(ONF.copyField).zeros(2).u16(bits).u16(from.offset).u16(to.offset).zeros(2);
      return out.u32(FIELDS[from.field].header).u32(FIELDS[to.field].header);
    }
    case "other":
      return out.hex(action.hex);
  }
}

export function readActions(from: Reader): Action[] {
  return from.list(() => {
    const action = from.structure();
    return readKnown(action.copy()) ?? { type: "other", hex: action.bytes().toString("hex") };
  });
}

function readKnown(from: Reader): Action | undefined {
  const type = from.u16();
  from.skip(2);
  switch (type) {
    case ACTION.output:
      return { type: "output", port: from.u32() };
    case ACTION.group:
      return { type: "group", groupId: from.u32() };
    case ACTION.pushVlan:
      return from.u16() === ETH_TYPE.vlan ? { type: "pushVlan" } : undefined;
    case ACTION.popVlan:
      return { type: "popVlan" };
    case ACTION.pushMpls:
      return from.u16() === ETH_TYPE.mpls ? { type: "pushMpls" } : undefined;
    case ACTION.popMpls:
      return { type: "popMpls", ethType: from.u16() };
    case ACTION.decrementTtl:
      return { type: "decrementTtl" };
    case ACTION.setField:
      return readSetField(from);
    case ACTION.experimenter:
      return from.u32() === ONF.id && from.u16() === ONF.copyField ? readCopy(from.skip(2)) : undefined;
    default:
      return undefined;
  }
}

function readCopy(from: Reader): Action | undefined {
  const [bits, fromOffset, toOffset] = [from.u16(), from.u16(), from.u16()];
  const source = fieldWith(from.skip(2).u32());
  const target = source && fieldWith(from.u32());
  if (!source || !target) return undefined;
  return {
    type: "copyBits",
    bits,
    from: { field: source, offset: fromOffset },
    to: { field: target, offset: toOffset },
  };
}

function readSetField(from: Reader): Action | undefined {
  const header = from.u32();
  switch (header) {
    case OXM.vlanId: {
      const value = from.u16();
      return value & VLAN_PRESENT ? { type: "setVlanId", value: value ^ VLAN_PRESENT } : undefined;
    }
    case OXM.mplsLabel:
      return { type: "setMplsLabel", value: from.u32() };
    default: {
      const { field, value = 0 } = readField(header, from) ?? {};
      if (field === "ethDst") return { type: "setEthDst", mac: String(value) };
      return field && { type: "setField", field, value };
    }
  }
}
