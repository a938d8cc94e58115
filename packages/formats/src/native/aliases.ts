import { quoted } from "@sentinel/model";
import { isAlias, isCollection, isMap, isNode, isPair, isScalar, type Node } from "yaml";

/** Aliases may add this many values to a file, and as many again for each character of it. */
const MOST_ADDED = 100_000;

/**
 * Puts what each alias stands for in its place, and refuses repeated keys. The library can do both, but its time grows
 * with the square of their number, and it counts uses of an alias without regard to their size.
 */
export function resolveAliases(root: Node, textLength: number, fault: (at: Node, cause: string) => Error): void {
  /** An anchor has no size until its end, so an alias inside it finds none. */
  const anchors = new Map<string, { node: Node; size?: number }>();
  let added = 0;

  /** Returns the node to keep, and how many values it stands for. */
  const resolve = (node: unknown): [unknown, number] => {
    if (!isNode(node)) return [node, 1];
    if (isAlias(node)) {
      const anchor = anchors.get(node.source);
      if (anchor?.size === undefined) throw fault(node, `the alias *${node.source} has no finished anchor before it`);
      added += anchor.size;
      if (added > MOST_ADDED + textLength) throw fault(node, "its aliases make it too large");
      return [anchor.node, anchor.size];
    }

    const anchor: { node: Node; size?: number } = { node };
    if (node.anchor !== undefined) anchors.set(node.anchor, anchor);
    let size = isScalar(node) ? 1 + (String(node.value).length >> 6) : 1;
    const keep = (inner: unknown): unknown => {
      const [kept, innerSize] = resolve(inner);
      size += innerSize;
      return kept;
    };
    const keys = new Set<unknown>();
    if (isCollection(node))
      node.items.forEach((item, position, items) => {
        if (!isPair(item)) {
          items[position] = keep(item);
          return;
        }
        item.key = keep(item.key);
        item.value = keep(item.value);
        if (!isMap(node) || !isScalar(item.key)) return;
        if (keys.has(item.key.value)) throw fault(item.key, `the key ${quoted(String(item.key.value))} is given twice`);
        keys.add(item.key.value);
      });
    anchor.size = size;
    return [node, size];
  };
  resolve(root);
}
