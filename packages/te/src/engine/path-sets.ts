import { NONE } from "./path-tree.ts";

function enlarged<Items extends Int32Array | Float64Array>(items: Items, into: Items): Items {
  into.set(items);
  return into;
}

/**
 * The paths of many owners, each path with a rate, in flat arrays. Visit an owner's paths with
 * `for (let path = first[owner]; path !== NONE; path = next[path])`. Adding a path may replace the arrays.
 */
export class PathSets {
  first = new Int32Array(0);
  next = new Int32Array(64);
  /** A path is `links[start[path]]` up to, but without, `links[end[path]]`. */
  start = new Int32Array(64);
  end = new Int32Array(64);
  rate = new Float64Array(64);
  links = new Int32Array(256);
  /** Every path's number is below this. */
  pathLimit = 0;
  private ownerCount = 0;
  private linksUsed = 0;
  private firstFree = NONE;

  reset(ownerCount: number): void {
    if (this.first.length < ownerCount) this.first = new Int32Array(ownerCount * 2);
    this.first.fill(NONE, 0, ownerCount);
    this.ownerCount = ownerCount;
    this.pathLimit = 0;
    this.linksUsed = 0;
    this.firstFree = NONE;
  }

  /** Puts a copy of `source[start..end)` first among the owner's paths. */
  add(owner: number, source: ArrayLike<number>, start: number, end: number, rate: number): number {
    if (this.linksUsed + end - start > this.links.length) this.compact(end - start);
    const path = this.claimNumber();
    const { links } = this;
    let used = this.linksUsed;
    this.start[path] = used;
    for (let i = start; i < end; i++) links[used++] = source[i];
    this.end[path] = this.linksUsed = used;
    this.rate[path] = rate;
    this.next[path] = this.first[owner];
    this.first[owner] = path;
    return path;
  }

  remove(owner: number, path: number): void {
    const { next } = this;
    if (this.first[owner] === path) {
      this.first[owner] = next[path];
    } else {
      let before = this.first[owner];
      while (next[before] !== path) before = next[before];
      next[before] = next[path];
    }
    next[path] = this.firstFree;
    this.firstFree = path;
  }

  /** The owner's path that equals `source[start..end)`, added with no traffic if it is new. */
  ensure(owner: number, source: Int32Array, start: number, end: number): number {
    const path = this.find(owner, source, start, end);
    return path === NONE ? this.add(owner, source, start, end, 0) : path;
  }

  /** The owner's path that equals `source[start..end)`, or NONE. */
  find(owner: number, source: Int32Array, start: number, end: number): number {
    for (let path = this.first[owner]; path !== NONE; path = this.next[path]) {
      const offset = this.start[path] - start;
      if (this.end[path] - offset !== end) continue;
      let i = start;
      while (i < end && this.links[offset + i] === source[i]) i++;
      if (i === end) return path;
    }
    return NONE;
  }

  /** The owner's path with the highest rate. */
  fullest(owner: number): number {
    const { next, rate } = this;
    let fullest = this.first[owner];
    for (let path = next[fullest]; path !== NONE; path = next[path]) if (rate[path] > rate[fullest]) fullest = path;
    return fullest;
  }

  cheapest(owner: number, cost: Float64Array): number {
    let cheapest = this.first[owner];
    if (this.next[cheapest] === NONE) return cheapest;
    let least = this.costOf(cheapest, cost);
    for (let path = this.next[cheapest]; path !== NONE; path = this.next[path]) {
      const pathCost = this.costOf(path, cost);
      if (pathCost < least) {
        least = pathCost;
        cheapest = path;
      }
    }
    return cheapest;
  }

  crosses(path: number, link: number): boolean {
    for (let i = this.start[path]; i < this.end[path]; i++) if (this.links[i] === link) return true;
    return false;
  }

  costOf(path: number, cost: Float64Array): number {
    const { links } = this;
    let sum = 0;
    for (let i = this.start[path], end = this.end[path]; i < end; i++) sum += cost[links[i]];
    return sum;
  }

  addLoad(path: number, load: Float64Array, rate: number): void {
    const { links } = this;
    for (let i = this.start[path], end = this.end[path]; i < end; i++) load[links[i]] += rate;
  }

  pathsOf(owner: number): number[] {
    const paths: number[] = [];
    for (let path = this.first[owner]; path !== NONE; path = this.next[path]) paths.push(path);
    return paths;
  }

  linksOf(path: number): number[] {
    const start = this.start[path];
    const links = new Array<number>(this.end[path] - start);
    for (let i = 0; i < links.length; i++) links[i] = this.links[start + i];
    return links;
  }

  private claimNumber(): number {
    const reused = this.firstFree;
    if (reused !== NONE) {
      this.firstFree = this.next[reused];
      return reused;
    }
    if (this.pathLimit === this.next.length) {
      const size = this.pathLimit * 2;
      this.next = enlarged(this.next, new Int32Array(size));
      this.start = enlarged(this.start, new Int32Array(size));
      this.end = enlarged(this.end, new Int32Array(size));
      this.rate = enlarged(this.rate, new Float64Array(size));
    }
    return this.pathLimit++;
  }

  /** Drops the links of removed paths, and leaves at least as much room again as the others take. */
  private compact(needed: number): void {
    const { first, next, start, end, links } = this;
    let live = needed;
    for (let owner = 0; owner < this.ownerCount; owner++)
      for (let path = first[owner]; path !== NONE; path = next[path]) live += end[path] - start[path];

    const packed = new Int32Array(Math.max(links.length, live * 2));
    let used = 0;
    for (let owner = 0; owner < this.ownerCount; owner++)
      for (let path = first[owner]; path !== NONE; path = next[path]) {
        const from = start[path];
        start[path] = used;
        for (let i = from; i < end[path]; i++) packed[used++] = links[i];
        end[path] = used;
      }
    this.links = packed;
    this.linksUsed = used;
  }
}
