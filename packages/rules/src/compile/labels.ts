// The two ways to carry a label.
import { ETH_TYPE, type Action, type Match } from "@sentinel/openflow";
import type { Bank } from "../ownership.ts";
import { memoised } from "./memoised.ts";
import { PRIORITY_IN_METADATA } from "./tables.ts";

export type LabelKind = "vlan" | "mpls";

/** One numbering of the labels on the wire. */
export interface Lane {
  readonly name: string;
  readonly push: Action;
  /** Follows the push. */
  readonly setPriority: Action;
  readonly pop: Action;
  match(label: number): Match;
  set(label: number): Action;
}

export interface Labelling {
  /** Matches any labelled packet. */
  readonly labelled: Match;
  /**
   * When Open vSwitch swaps an MPLS label, it gives all packets the priority of the first that it saw, unless some
   * entry asks about their priority. This match does.
   */
  readonly keepingPriority?: Match;
  /** By address family. */
  readonly lanes: Readonly<Record<4 | 6, Lane>>;
}

const FIRST_LABEL = { vlan: 1, mpls: 16 } as const;
/** What one lane of one bank has. */
export const LABELS_PER_PLAN = { vlan: 4094 / 2, mpls: (2 ** 20 - FIRST_LABEL.mpls) / 4 } as const;

const priorityInto = (field: "vlanPriority" | "mplsPriority"): Action => ({
  type: "copyBits",
  bits: 3,
  from: PRIORITY_IN_METADATA,
  to: { field, offset: 0 },
});

function vlanLane(bank: Bank): Lane {
  const first = FIRST_LABEL.vlan + bank * LABELS_PER_PLAN.vlan;
  return {
    name: "vlan",
    push: { type: "pushVlan" },
    setPriority: priorityInto("vlanPriority"),
    pop: { type: "popVlan" },
    match: memoised((label): Match => ({ vlanId: first + label })),
    set: memoised((label): Action => ({ type: "setVlanId", value: first + label })),
  };
}

/** MPLS does not say what it carries, and the pop must know, so each family has labels of its own. */
function mplsLane(bank: Bank, family: "ipv4" | "ipv6"): Lane {
  const first = FIRST_LABEL.mpls + (2 * bank + (family === "ipv4" ? 0 : 1)) * LABELS_PER_PLAN.mpls;
  return {
    name: family,
    push: { type: "pushMpls" },
    setPriority: priorityInto("mplsPriority"),
    pop: { type: "popMpls", ethType: ETH_TYPE[family] },
    match: memoised((label): Match => ({ ethType: ETH_TYPE.mpls, mplsLabel: first + label })),
    set: memoised((label): Action => ({ type: "setMplsLabel", value: first + label })),
  };
}

export function labelling(kind: LabelKind, bank: Bank): Labelling {
  if (kind === "mpls")
    return {
      labelled: { ethType: ETH_TYPE.mpls },
      keepingPriority: { ethType: ETH_TYPE.mpls, fields: { mplsPriority: 0 } },
      lanes: { 4: mplsLane(bank, "ipv4"), 6: mplsLane(bank, "ipv6") },
    };
  const lane = vlanLane(bank);
  return { labelled: { vlanId: "any" }, lanes: { 4: lane, 6: lane } };
}
