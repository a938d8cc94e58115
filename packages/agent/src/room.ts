import { SentinelError, type SwitchLimits } from "@sentinel/proto";
import { checkLimits, type Bank, type SwitchRules } from "@sentinel/rules";
import type { SwitchSession } from "./switch-session.ts";

/** Throws unless the rules fit beside the other bank's, by the limits that the operator and the switch itself state. */
export function checkRoom(session: SwitchSession, rules: SwitchRules, otherBank: Bank, defaults?: SwitchLimits): void {
  const beside = session.inBank(otherBank);
  checkLimits(rules, defaults, beside);

  const tooSmall = (what: string): Error =>
    new SentinelError("resource-exhausted", `switch ${rules.switch.name} ${what}`);
  const { tableCount } = session.connection;
  if (rules.entries.some(({ table }) => table >= tableCount))
    throw tooSmall(`has only ${tableCount} tables; say so in the network, under its limits, and plan again`);
  for (const type of ["select", "fastFailover"] as const) {
    const needed = [...rules.groups, ...beside.groups].filter((group) => group.type === type).length;
    const capacity = session.groupCapacity?.[type] ?? Infinity;
    if (needed > capacity) throw tooSmall(`needs ${needed} ${type} groups, but says that it can hold ${capacity}`);
  }
}
