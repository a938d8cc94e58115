import { entryText, groupText, placeText, type Change, type Group } from "@sentinel/openflow";
import type { Rules } from "@sentinel/rules";

/** Both lists are in an order in which no rule ever refers to one that is missing. */
export interface Difference {
  readonly make: Change[];
  readonly remove: Change[];
}

/** Select groups chain to the others. */
const chainedFirst = (groups: Iterable<Group>): Group[] =>
  [...groups].sort((a, b) => Number(a.type === "select") - Number(b.type === "select"));

/** What turns `installed` into `desired`. It serves a first install, an update, a reconnect and a repair alike. */
export function reconcile(desired: Rules, installed: Rules): Difference {
  const make: Change[] = [];
  const staleGroups = new Map(installed.groups.map((group) => [group.id, group]));
  for (const group of chainedFirst(desired.groups)) {
    const found = staleGroups.get(group.id);
    staleGroups.delete(group.id);
    if (!found) make.push({ type: "addGroup", group });
    // To delete it and add it again would also delete the entries that use it.
    else if (found !== group && groupText(found) !== groupText(group)) make.push({ type: "modifyGroup", group });
  }

  const staleEntries = new Map(installed.entries.map((entry) => [placeText(entry), entry]));
  for (const entry of desired.entries) {
    const place = placeText(entry);
    const found = staleEntries.get(place);
    staleEntries.delete(place);
    if (!found || (found !== entry && entryText(found) !== entryText(entry))) make.push({ type: "addEntry", entry });
  }

  const remove: Change[] = [...staleEntries.values()].map((entry) => ({ type: "deleteEntry", entry }));
  for (const group of chainedFirst(staleGroups.values()).reverse()) remove.push({ type: "deleteGroup", group });
  return { make, remove };
}
