// For the many lists of a walk that hold one item or two.

/** One empty list serves for all. */
export const NOTHING: readonly never[] = [];

/** `push` would give each list room for seventeen. */
export function appended<Item>(list: readonly Item[], item: Item): readonly Item[] {
  if (list.length === 0) return [item];
  return list.length === 1 ? [list[0], item] : [...list, item];
}

/** The call of `includes` would take longer than the search. */
export function has(list: readonly number[], item: number): boolean {
  for (let at = 0; at < list.length; at++) if (list[at] === item) return true;
  return false;
}
