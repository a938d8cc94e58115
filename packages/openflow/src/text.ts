// Rules in the syntax of ovs-ofctl. Equal rules have equal text.
import type { ToSwitch } from "./messages.ts";
import { ETH_TYPE, IN_PORT } from "./rules.ts";
import type { Action, Bucket, FlowEntry, Group, Masked, Match } from "./rules.ts";

const PROTOCOLS: Readonly<Partial<Record<number, string>>> = {
  [ETH_TYPE.ipv4]: "ip",
  [ETH_TYPE.ipv6]: "ipv6",
  [ETH_TYPE.mpls]: "mpls",
};

const hex = (value: number | bigint): string => `0x${value.toString(16)}`;
const maskedText = ({ value, mask }: Masked): string => `${hex(value)}/${hex(mask)}`;

function matchText({ inPort, metadata, ethType, vlanId, mplsLabel, ipDst, otherFields }: Match): string {
  let text = "";
  if (ethType !== undefined) text += `,${PROTOCOLS[ethType] ?? `dl_type=${hex(ethType)}`}`;
  if (metadata) text += `,metadata=${maskedText(metadata)}`;
  if (inPort !== undefined) text += `,in_port=${inPort}`;
  if (vlanId === "none") text += ",vlan_tci=0x0000/0x1fff";
  else if (vlanId === "any") text += ",vlan_tci=0x1000/0x1000";
  else if (vlanId !== undefined) text += `,dl_vlan=${vlanId}`;
  if (mplsLabel !== undefined) text += `,mpls_label=${mplsLabel}`;
  if (ipDst !== undefined) text += `,${ipDst.includes(":") ? "ipv6_dst" : "nw_dst"}=${ipDst}`;
  if (otherFields !== undefined) text += `,unknown(${otherFields})`;
  return text;
}

function actionText(action: Action): string {
  switch (action.type) {
    case "output":
      return action.port === IN_PORT ? "IN_PORT" : `output:${action.port}`;
    case "group":
      return `group:${action.groupId}`;
    case "pushVlan":
      return `push_vlan:${hex(ETH_TYPE.vlan)}`;
    case "popVlan":
      return "pop_vlan";
    case "pushMpls":
      return `push_mpls:${hex(ETH_TYPE.mpls)}`;
    case "popMpls":
      return `pop_mpls:${hex(action.ethType)}`;
    case "setVlanId":
      return `set_field:${hex(action.value | 0x1000)}->vlan_vid`;
    case "setMplsLabel":
      return `set_field:${action.value}->mpls_label`;
    case "setEthDst":
      return `set_field:${action.mac}->eth_dst`;
    case "other":
      return `unknown(${action.hex})`;
  }
}

/** What identifies an entry in its switch. */
export function placeText({ table, priority, match }: FlowEntry): string {
  return `table=${table},priority=${priority}${matchText(match)}`;
}

export function entryText(entry: FlowEntry): string {
  const steps = entry.actions.map(actionText);
  if (entry.otherInstructions !== undefined) steps.push(`unknown(${entry.otherInstructions})`);
  if (entry.writeMetadata) steps.push(`write_metadata:${maskedText(entry.writeMetadata)}`);
  if (entry.gotoTable !== undefined) steps.push(`goto_table:${entry.gotoTable}`);
  return `cookie=${hex(entry.cookie)},${placeText(entry)},actions=${steps.join() || "drop"}`;
}

function bucketText({ weight, watchPort, watchGroup, actions }: Bucket): string {
  let text = ",bucket=";
  if (weight !== undefined) text += `weight:${weight},`;
  if (watchPort !== undefined) text += `watch_port:${watchPort},`;
  if (watchGroup !== undefined) text += `watch_group:${watchGroup},`;
  return `${text}actions=${actions.map(actionText).join() || "drop"}`;
}

export function groupText({ id, type, buckets }: Group): string {
  return `group_id=${id},type=${type === "fastFailover" ? "ff" : type}${buckets.map(bucketText).join("")}`;
}

/** Enough to find the request again, for a message. */
export function requestText(request: ToSwitch): string {
  if ("entry" in request) return `${request.type} ${placeText(request.entry)}`;
  return "group" in request ? `${request.type} ${request.group.id}` : request.type;
}
