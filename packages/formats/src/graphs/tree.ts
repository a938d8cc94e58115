import type { Attributes } from "./graph.ts";

/** A value of GML or JSON, under its key. The items of a JSON list have their positions as keys. */
export interface Entry {
  readonly key: string;
  readonly line: number;
  /** Numbers stay text, so that long ids keep all their digits. */
  readonly value: string | Entry[];
}

export const entriesIn = (entry: Entry | undefined): Entry[] => (typeof entry?.value === "object" ? entry.value : []);

export const entriesNamed = (entries: readonly Entry[], key: string): Entry[] =>
  entries.filter((entry) => entry.key.toLowerCase() === key);

/** Its plain values, and those one level down as `outer.inner`. */
export function attributesOf(entry: Entry | undefined): Attributes {
  const attributes = new Map<string, string>();
  for (const { key, value } of entriesIn(entry))
    if (typeof value === "string") attributes.set(key.toLowerCase(), value);
    else
      for (const inner of value)
        if (typeof inner.value === "string") attributes.set(`${key}.${inner.key}`.toLowerCase(), inner.value);
  return attributes;
}
