// The two ways to carry a label.
import { ETH_TYPE, type Action, type Match } from "@sentinel/openflow";
import type { Bank } from "../ownership.ts";

export type LabelKind = "vlan" | "mpls";

export interface Labelling {
  /** Matches any labelled packet. */
  readonly labelled: Match;
  match(label: number): Match;
  set(label: number): Action;
  push(family: 4 | 6): Action[];
  /** How to take a label off packets of these families. */
  pops(families: readonly (4 | 6)[]): { readonly match: Match; readonly action: Action }[];
}

const FIRST_LABEL = { vlan: 1, mpls: 16 } as const;
/** Half of all that there are, since each bank has its own. */
export const LABELS_PER_BANK = { vlan: 4094 / 2, mpls: (2 ** 20 - FIRST_LABEL.mpls) / 2 } as const;

/** MPLS does not say what it carries, and the pop must know. The traffic class tells it, so both families share labels. */
const MPLS_PAYLOADS = { 4: { tc: 0, ethType: ETH_TYPE.ipv4 }, 6: { tc: 1, ethType: ETH_TYPE.ipv6 } } as const;

export function labelling(kind: LabelKind, bank: Bank): Labelling {
  const onWire = (label: number): number => FIRST_LABEL[kind] + bank * LABELS_PER_BANK[kind] + label;
  if (kind === "vlan")
    return {
      labelled: { vlanId: "any" },
      match: (label) => ({ vlanId: onWire(label) }),
      set: (label) => ({ type: "setVlanId", value: onWire(label) }),
      push: () => [{ type: "pushVlan" }],
      pops: () => [{ match: {}, action: { type: "popVlan" } }],
    };
  return {
    labelled: { ethType: ETH_TYPE.mpls },
    match: (label) => ({ ethType: ETH_TYPE.mpls, mplsLabel: onWire(label) }),
    set: (label) => ({ type: "setMplsLabel", value: onWire(label) }),
    push: (family) => [{ type: "pushMpls" }, { type: "setMplsTc", value: MPLS_PAYLOADS[family].tc }],
    pops: (families) =>
      families
        .map((family) => MPLS_PAYLOADS[family])
        .map(({ tc, ethType }) => ({ match: { mplsTc: tc }, action: { type: "popMpls", ethType } })),
  };
}
