import { ETH_TYPE, type Action, type FieldValues, type Match } from "@sentinel/openflow";

/** The headers that rules can see. The model carries one label at most. */
export interface Packet {
  /** Of the IP packet, under any label. */
  readonly ethType: number;
  /** Every prefix, of those in the rules, that contains its destination. */
  readonly inPrefixes: readonly string[];
  readonly vlanId: number | undefined;
  readonly mplsLabel: number | undefined;
  readonly ethDst: string | undefined;
  readonly ethSrc?: string | undefined;
  readonly ttl?: number | undefined;
}

export const labelOf = ({ mplsLabel, vlanId }: Packet): number | undefined => mplsLabel ?? vlanId;

export const isSamePacket = (a: Packet, b: Packet): boolean =>
  a.ethType === b.ethType &&
  a.inPrefixes === b.inPrefixes &&
  a.vlanId === b.vlanId &&
  a.mplsLabel === b.mplsLabel &&
  a.ethDst === b.ethDst &&
  a.ethSrc === b.ethSrc &&
  a.ttl === b.ttl;

export function matches(match: Match, packet: Packet, inPort: number, metadata: bigint): boolean {
  const { vlanId, mplsLabel } = packet;
  return (
    (match.inPort === undefined || match.inPort === inPort) &&
    (match.ethType === undefined || match.ethType === (mplsLabel === undefined ? packet.ethType : ETH_TYPE.mpls)) &&
    (match.vlanId === undefined ||
      match.vlanId === vlanId ||
      match.vlanId === (vlanId === undefined ? "none" : "any")) &&
    (match.mplsLabel === undefined || match.mplsLabel === mplsLabel) &&
    (match.ipDst === undefined || packet.inPrefixes.includes(match.ipDst)) &&
    (match.metadata === undefined || (metadata & match.metadata.mask) === match.metadata.value) &&
    (match.fields === undefined || hasFields(packet, match.fields)) &&
    match.otherFields === undefined
  );
}

/** The model's packets are data: they are neither ARP nor ICMP, and have no priority. */
function hasFields(packet: Packet, { ethDst, ttl, ...others }: FieldValues): boolean {
  const agrees = (wanted: unknown, actual: unknown): boolean => wanted === undefined || wanted === actual;
  return agrees(ethDst, packet.ethDst) && agrees(ttl, packet.ttl) && Object.keys(others).length === 0;
}

function labelled({ ethType, inPrefixes, ethDst, ethSrc, ttl }: Packet, vlanId?: number, mplsLabel?: number): Packet {
  return { ethType, inPrefixes, vlanId, mplsLabel, ethDst, ethSrc, ttl };
}

/** The packet after an action on its headers, or undefined if the action does not fit it. */
export function rewrite(packet: Packet, action: Action): Packet | undefined {
  const { ethType, ttl } = packet;
  const isVlan = packet.vlanId !== undefined;
  const isMpls = packet.mplsLabel !== undefined;
  switch (action.type) {
    case "pushVlan":
      return isVlan || isMpls ? undefined : labelled(packet, 0);
    case "pushMpls":
      return isVlan || isMpls ? undefined : labelled(packet, undefined, 0);
    case "setVlanId":
      return isVlan ? labelled(packet, action.value) : undefined;
    case "setMplsLabel":
      return isMpls ? labelled(packet, undefined, action.value) : undefined;
    case "popVlan":
      return isVlan ? labelled(packet) : undefined;
    case "popMpls":
      return isMpls && action.ethType === ethType ? labelled(packet) : undefined;
    case "setEthDst":
      return { ...packet, ethDst: action.mac };
    case "decrementTtl":
      return !isMpls && ttl !== undefined && ttl > 1 ? { ...packet, ttl: ttl - 1 } : undefined;
    case "setField":
      return action.field === "ethSrc" ? { ...packet, ethSrc: String(action.value) } : undefined;
    case "copyBits":
      return (action.to.field === "vlanPriority" ? isVlan : action.to.field === "mplsPriority" ? isMpls : !isMpls)
        ? packet
        : undefined;
    default:
      return undefined;
  }
}
