import { ETH_TYPE, type Action } from "../rules.ts";
import type { Reader, Writer } from "./bytes.ts";
import { OXM, VLAN_PRESENT } from "./match.ts";

const ACTION = { output: 0, pushVlan: 17, popVlan: 18, pushMpls: 19, popMpls: 20, group: 22, setField: 25 } as const;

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
      return begin("output").u32(action.port).u16(0);
    case "group":
      return begin("group").u32(action.groupId);
    case "pushVlan":
      return begin("pushVlan").u16(ETH_TYPE.vlan);
    case "popVlan":
      return begin("popVlan");
    case "pushMpls":
      return begin("pushMpls").u16(ETH_TYPE.mpls);
    case "popMpls":
      return begin("popMpls").u16(action.ethType);
    case "setVlanId":
      return setField("vlanId").u16(action.value | VLAN_PRESENT);
    case "setMplsLabel":
      return setField("mplsLabel").u32(action.value);
    case "setEthDst":
      return setField("ethDst").hex(action.mac.replaceAll(":", ""));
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
    case ACTION.setField:
      return readSetField(from);
    default:
      return undefined;
  }
}

function readSetField(from: Reader): Action | undefined {
  switch (from.u32()) {
    case OXM.vlanId: {
      const value = from.u16();
      return value & VLAN_PRESENT ? { type: "setVlanId", value: value ^ VLAN_PRESENT } : undefined;
    }
    case OXM.mplsLabel:
      return { type: "setMplsLabel", value: from.u32() };
    case OXM.ethDst: {
      const hex = from.bytes(6).toString("hex");
      return { type: "setEthDst", mac: hex.replace(/..(?!$)/g, "$&:") };
    }
    default:
      return undefined;
  }
}
