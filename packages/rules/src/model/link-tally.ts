/** Sums by link. One tally serves millions of walks in turn, so it allocates nothing, and clears only what was used. */
export class LinkTally {
  readonly #links: Int32Array;
  readonly #sums: Float64Array;
  readonly #counts: Int32Array;
  #size = 0;

  constructor(linkCount: number) {
    this.#links = new Int32Array(linkCount);
    this.#sums = new Float64Array(linkCount);
    this.#counts = new Int32Array(linkCount);
  }

  /** How many links have been added to. */
  get size(): number {
    return this.#size;
  }

  /** Those links, in the order of their first addition. */
  linkAt(place: number): number {
    return this.#links[place];
  }

  add(link: number, amount: number): void {
    if (this.#counts[link]++ === 0) this.#links[this.#size++] = link;
    this.#sums[link] += amount;
  }

  sumOn(link: number): number {
    return this.#sums[link];
  }

  /** How many amounts make up the sum. */
  countOn(link: number): number {
    return this.#counts[link];
  }

  entries(): (readonly [link: number, sum: number])[] {
    const entries = [];
    for (let place = 0; place < this.#size; place++)
      entries.push([this.#links[place], this.#sums[this.#links[place]]] as const);
    return entries;
  }

  /** `totals` is by link. */
  addTo(totals: Float64Array): void {
    for (let place = 0; place < this.#size; place++) totals[this.#links[place]] += this.#sums[this.#links[place]];
  }

  clear(): void {
    while (this.#size > 0) {
      const link = this.#links[--this.#size];
      this.#sums[link] = this.#counts[link] = 0;
    }
  }
}
