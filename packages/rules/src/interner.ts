/** Numbers things from 0, giving equal things one number. */
export class Interner<Item> {
  readonly items: Item[] = [];
  readonly #ordinals = new Map<string, number>();

  /** `make` is called only for a key that is new. */
  ordinalOf(key: string, make: (ordinal: number) => Item): number {
    let ordinal = this.#ordinals.get(key);
    if (ordinal === undefined) {
      ordinal = this.items.length;
      this.items.push(make(ordinal));
      this.#ordinals.set(key, ordinal);
    }
    return ordinal;
  }

  itemFor(key: string, make: (ordinal: number) => Item): Item {
    return this.items[this.ordinalOf(key, make)];
  }
}
