import type { FlowEntry, Group } from "@sentinel/openflow";
import type { LabelKind } from "./compile/labels.ts";
import type { Bank } from "./ownership.ts";
import type { WiredSwitch, Wiring } from "./wiring.ts";

export interface Rules {
  readonly entries: readonly FlowEntry[];
  readonly groups: readonly Group[];
}

/** `entries` has all but the pointer. */
export interface SwitchRules extends Rules {
  readonly switch: WiredSwitch;
  /** Selects the baseline's weights. */
  readonly pointer: FlowEntry;
  /** What takes its place while a circuit or a risk is down, by the name of each case that changes something at this switch. */
  readonly casePointers: ReadonlyMap<string, FlowEntry>;
}

/** A compiled plan. */
export interface RuleSet {
  readonly bank: Bank;
  readonly labels: LabelKind;
  /** The same for plans that compile to the same rules, in either bank. */
  readonly fingerprint: string;
  readonly wiring: Wiring;
  /** In the order of the plan's network. */
  readonly switches: readonly SwitchRules[];
}
