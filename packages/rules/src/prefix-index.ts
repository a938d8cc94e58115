import type { Prefix } from "./prefix.ts";

/** Finds the items whose prefixes contain a given one, by one look-up for each length in use. */
export class PrefixIndex<Item extends { readonly prefix: Prefix }> {
  /** By length, then by `keyAt` that length. */
  readonly #items = new Map<number, Map<string, Item[]>>();

  constructor(items: Iterable<Item>) {
    for (const item of items) {
      const { length } = item.prefix;
      const ofLength = this.#items.get(length) ?? new Map<string, Item[]>();
      const key = item.prefix.keyAt(length);
      this.#items.set(length, ofLength.set(key, [...(ofLength.get(key) ?? []), item]));
    }
  }

  around(prefix: Prefix): Item[] {
    return [...this.#items].flatMap(([length, ofLength]) =>
      length <= prefix.length ? (ofLength.get(prefix.keyAt(length)) ?? []) : [],
    );
  }
}
