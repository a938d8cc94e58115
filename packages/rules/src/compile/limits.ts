import { SentinelError, type SwitchLimits } from "@sentinel/proto";
import type { Rules, SwitchRules } from "../rule-set.ts";
import { TABLE } from "./tables.ts";

type Usage = Record<"labels" | "entries" | "groups", number>;

function usageOf({ entries, groups }: Rules): Usage {
  const labels = new Set<number>();
  for (const { table, match } of entries) {
    const label = table === TABLE.labels && (match.mplsLabel ?? match.vlanId);
    if (typeof label === "number") labels.add(label);
  }
  return { labels: labels.size, entries: entries.length, groups: groups.length };
}

export function beyondLimit(switchName: string, needs: string, limit: string): SentinelError {
  return new SentinelError("resource-exhausted", `switch ${switchName} needs ${needs}, but ${limit}`);
}

/** Throws unless the rules fit. `beside` is the plan that stays on the switch until this one has taken over. */
export function checkLimits(rules: SwitchRules, defaults: SwitchLimits = {}, beside?: Rules): void {
  const { name, limits } = rules.switch;
  const needed = usageOf({ entries: [...rules.entries, rules.pointer], groups: rules.groups });
  const held = usageOf(beside ?? { entries: [], groups: [] });
  for (const kind of ["labels", "entries", "groups"] as const) {
    const limit = limits[kind] ?? defaults[kind] ?? Infinity;
    if (needed[kind] + held[kind] <= limit) continue;
    const besides = held[kind] > 0 ? ` beside the ${held[kind]} of the plan in use` : "";
    throw beyondLimit(name, `${needed[kind]} ${kind}${besides}`, `its limit is ${limit}`);
  }
}
