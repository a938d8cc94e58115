import type { Attributes } from "./graph.ts";

/** A value of GML or JSON, under its key. The items of a JSON list have their positions as keys. */
export interface Entry {
  readonly key: string;
  readonly line: number;
  /** Numbers stay text, so that long ids keep all their digits. */
  readonly value: string | Entry[];
}

/** These are large, and are read on their own. */
const PARTS_OF_GRAPH = /^(?:node|edge|demands)$/;

export const entriesIn = (entry: Entry | undefined): Entry[] => (typeof entry?.value === "object" ? entry.value : []);

export const entriesNamed = (entries: readonly Entry[], key: string): Entry[] =>
  entries.filter((entry) => entry.key.toLowerCase() === key);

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
