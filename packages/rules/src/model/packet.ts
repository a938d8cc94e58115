import { ETH_TYPE, type Action, type Match } from "@sentinel/openflow";

/** The headers that rules can see. The model carries one label at most. */
export interface Packet {
  /** Of the IP packet, under any label. */
  readonly ethType: number;
  /** Every prefix, of those in the rules, that contains its destination. */
  readonly inPrefixes: readonly string[];
  readonly vlanId?: number;
  readonly mpls?: { readonly label: number; readonly tc: number };
  readonly ethDst?: string;
}

export const labelOf = ({ mpls, vlanId }: Packet): number | undefined => mpls?.label ?? vlanId;

export function matches(match: Match, packet: Packet, inPort: number, metadata: bigint): boolean {
  const { vlanId, mpls } = packet;
  return (
    (match.inPort === undefined || match.inPort === inPort) &&
    (match.ethType === undefined || match.ethType === (mpls ? ETH_TYPE.mpls : packet.ethType)) &&
    (match.vlanId === undefined ||
      match.vlanId === vlanId ||
      match.vlanId === (vlanId === undefined ? "none" : "any")) &&
    (match.mplsLabel === undefined || match.mplsLabel === mpls?.label) &&
    (match.mplsTc === undefined || match.mplsTc === mpls?.tc) &&
    (match.ipDst === undefined || packet.inPrefixes.includes(match.ipDst)) &&
    (match.metadata === undefined || (metadata & match.metadata.mask) === match.metadata.value) &&
    match.otherFields === undefined
  );
}

/** The packet after an action on its headers, or undefined if the action does not fit it. */
export function rewrite(packet: Packet, action: Action): Packet | undefined {
  const { vlanId, mpls } = packet;
  const isPlain = labelOf(packet) === undefined;
  const changed = (change: Partial<Packet>): Packet => {
    const { ethType, inPrefixes, ethDst } = packet;
    return { ethType, inPrefixes, vlanId, mpls, ethDst, ...change };
  };
  switch (action.type) {
    case "pushVlan":
      return isPlain ? changed({ vlanId: 0 }) : undefined;
    case "pushMpls":
      return isPlain ? changed({ mpls: { label: 0, tc: 0 } }) : undefined;
    case "setVlanId":
      return vlanId === undefined ? undefined : changed({ vlanId: action.value });
    case "setMplsLabel":
      return mpls && changed({ mpls: { label: action.value, tc: mpls.tc } });
    case "setMplsTc":
      return mpls && changed({ mpls: { label: mpls.label, tc: action.value } });
    case "popVlan":
      return vlanId === undefined ? undefined : changed({ vlanId: undefined });
    case "popMpls":
      return mpls && action.ethType === packet.ethType ? changed({ mpls: undefined }) : undefined;
    case "setEthDst":
      return changed({ ethDst: action.mac });
    default:
      return undefined;
  }
}
