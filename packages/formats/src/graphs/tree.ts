import type { Attributes } from "./graph.ts";

/** A value of GML, JSON or YAML, under its key. The items of a list have their positions as keys. */
export interface Entry {
  readonly key: string;
  readonly line: number;
  /** Numbers stay text, so that long ids keep all their digits. */
  readonly value: string | Entry[];
  /** In YAML. */
  readonly isList?: boolean;
  /** In JSON: a string, and no number. */
  readonly isText?: boolean;
}

/** These are large, and are read on their own. */
const PARTS_OF_GRAPH = /^(?:nodes?|edges?|links|(?:graph\.)?demands)$/;

export const entriesIn = (entry: Entry | undefined): Entry[] => (typeof entry?.value === "object" ? entry.value : []);

export const entriesNamed = (entries: readonly Entry[], key: string): Entry[] =>
  entries.filter((entry) => entry.key.toLowerCase() === key);

/** The first entry at the end of a path of keys. */
export const entryAt = (entry: Entry | undefined, ...keys: string[]): Entry | undefined =>
  keys.reduce((at, key) => entriesIn(at).find((each) => each.key.toLowerCase() === key), entry);

/** A list as one text. A node may be any value, such as the pair that NetworkX uses in a grid. */
export const textOf = ({ value }: Entry): string => (typeof value === "string" ? value : value.map(textOf).join());

/** Its plain values, and deeper ones as `outer.inner`. GML makes a list by repeating a key: earlier ones get `#N`. */
export function attributesOf(entry: Entry | undefined): Attributes {
  const attributes = new Map<string, string>();
  const add = (entries: readonly Entry[], prefix: string): void => {
    for (const { key, value } of entries) {
      const path = prefix + key.toLowerCase();
      if (typeof value !== "string") {
        if (!PARTS_OF_GRAPH.test(path)) add(value, `${path}.`);
        continue;
      }
      const earlier = attributes.get(path);
      if (earlier !== undefined) attributes.set(`${path}#${attributes.size}`, earlier);
      attributes.set(path, value);
    }
  };
  add(entriesIn(entry), "");
  return attributes;
}
