// The two ways to carry a label.
import { ETH_TYPE, type Action, type Match } from "@sentinel/openflow";
import type { Bank } from "../ownership.ts";

export type LabelKind = "vlan" | "mpls";

/** One numbering of the labels on the wire. */
export interface Lane {
  readonly name: string;
  readonly push: Action;
  readonly pop: Action;
  match(label: number): Match;
  set(label: number): Action;
}

export interface Labelling {
  /** Matches any labelled packet. */
  readonly labelled: Match;
  /** By address family. */
  readonly lanes: Readonly<Record<4 | 6, Lane>>;
}

const FIRST_LABEL = { vlan: 1, mpls: 16 } as const;
/** What one lane of one bank has. */
export const LABELS_PER_PLAN = { vlan: 4094 / 2, mpls: (2 ** 20 - FIRST_LABEL.mpls) / 4 } as const;

function vlanLane(bank: Bank): Lane {
  const first = FIRST_LABEL.vlan + bank * LABELS_PER_PLAN.vlan;
  return {
    name: "vlan",
    push: { type: "pushVlan" },
    pop: { type: "popVlan" },
    match: (label) => ({ vlanId: first + label }),
    set: (label) => ({ type: "setVlanId", value: first + label }),
  };
}

/**
 * MPLS does not say what it carries, and the pop must know, so each family has labels of its own. The traffic class
 * cannot tell it: when Open vSwitch swaps a label, it gives all packets the class of the first that it saw.
 */
function mplsLane(bank: Bank, family: "ipv4" | "ipv6"): Lane {
  const first = FIRST_LABEL.mpls + (2 * bank + (family === "ipv4" ? 0 : 1)) * LABELS_PER_PLAN.mpls;
  return {
    name: family,
    push: { type: "pushMpls" },
    pop: { type: "popMpls", ethType: ETH_TYPE[family] },
    match: (label) => ({ ethType: ETH_TYPE.mpls, mplsLabel: first + label }),
    set: (label) => ({ type: "setMplsLabel", value: first + label }),
  };
}

export function labelling(kind: LabelKind, bank: Bank): Labelling {
  if (kind === "mpls")
    return { labelled: { ethType: ETH_TYPE.mpls }, lanes: { 4: mplsLane(bank, "ipv4"), 6: mplsLane(bank, "ipv6") } };
  const lane = vlanLane(bank);
  return { labelled: { vlanId: "any" }, lanes: { 4: lane, 6: lane } };
}
