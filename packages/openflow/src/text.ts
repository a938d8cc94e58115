// Rules in the syntax of ovs-ofctl. Equal rules have equal text.
import { FIELDS, listFields } from "./fields.ts";
import type { ToSwitch } from "./messages.ts";
import { CONTROLLER, ETH_TYPE, IN_PORT } from "./rules.ts";
import type { Action, Bucket, FieldPart, FlowEntry, Group, Masked, Match, Meter } from "./rules.ts";

const PROTOCOLS: Readonly<Partial<Record<number, string>>> = {
  [ETH_TYPE.ipv4]: "ip",
  [ETH_TYPE.arp]: "arp",
  [ETH_TYPE.ipv6]: "ipv6",
  [ETH_TYPE.mpls]: "mpls",
};

const hex = (value: number | bigint): string => `0x${value.toString(16)}`;
const maskedText = ({ value, mask }: Masked): string => `${hex(value)}/${hex(mask)}`;

function matchText({ inPort, metadata, ethType, vlanId, mplsLabel, ipDst, fields, otherFields }: Match): string {
  let text = "";
  if (ethType !== undefined) text += `,${PROTOCOLS[ethType] ?? `dl_type=${hex(ethType)}`}`;
  if (metadata) text += `,metadata=${maskedText(metadata)}`;
  if (inPort !== undefined) text += `,in_port=${inPort === CONTROLLER ? "CONTROLLER" : inPort}`;
  if (vlanId === "none") text += ",vlan_tci=0x0000/0x1fff";
  else if (vlanId === "any") text += ",vlan_tci=0x1000/0x1000";
  else if (vlanId !== undefined) text += `,dl_vlan=${vlanId}`;
  if (mplsLabel !== undefined) text += `,mpls_label=${mplsLabel}`;
  if (ipDst !== undefined) text += `,${ipDst.includes(":") ? "ipv6_dst" : "nw_dst"}=${ipDst}`;
  if (fields) for (const [field, value] of listFields(fields)) text += `,${FIELDS[field].text}=${value}`;
  if (otherFields !== undefined) text += `,unknown(${otherFields})`;
  return text;
}

const partText = ({ field, offset }: FieldPart, bits: number): string =>
  `${FIELDS[field].text}[${offset}..${offset + bits - 1}]`;

function actionText(action: Action): string {
  switch (action.type) {
    case "output":
      if (action.port === CONTROLLER) return "CONTROLLER:65535";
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
    case "setField":
      return `set_field:${action.value}->${FIELDS[action.field].text}`;
    case "copyBits":
      return `move:${partText(action.from, action.bits)}->${partText(action.to, action.bits)}`;
    case "decrementTtl":
      return "dec_ttl";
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
  if (entry.meterId !== undefined) steps.unshift(`meter:${entry.meterId}`);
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

export function meterText({ id, packetsPerSecond, burstPackets }: Meter): string {
  return `meter=${id},pktps,burst,band=type=drop,rate=${packetsPerSecond},burst_size=${burstPackets}`;
}

/** Enough to find the request again, for a message. */
export function requestText(request: ToSwitch): string {
  if ("entry" in request) return `${request.type} ${placeText(request.entry)}`;
  if ("meter" in request) return `${request.type} ${request.meter.id}`;
  return "group" in request ? `${request.type} ${request.group.id}` : request.type;
}
