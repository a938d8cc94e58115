/** For the many lists of a walk that hold one item or two: `push` would give each of them room for seventeen. */
export function appended<Item>(list: readonly Item[], item: Item): readonly Item[] {
  if (list.length === 0) return [item];
  return list.length === 1 ? [list[0], item] : [...list, item];
}
