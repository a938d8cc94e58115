import { listIn, sharedFloats, sharedInts } from "@sentinel/model";
import { NONE } from "./path-tree.ts";

/** Room for twice this is made at once: it takes no memory until it is written, and to grow is to copy. */
const LINKS_PER_OWNER = 4;

function enlarged<Items extends Int32Array | Float64Array>(items: Items, into: Items): Items {
  into.set(items);
  return into;
}

/** What another thread needs to read paths. The paths of an owner stay valid in them until that owner changes. */
export type PathColumns = Pick<PathSets, "first" | "next" | "start" | "end" | "rate" | "links">;

/**
 * The paths of many owners, each path with a rate, in flat arrays. Visit an owner's paths with
 * `for (let path = first[owner]; path !== NONE; path = next[path])`. Adding a path may replace the arrays.
 */
export class PathSets {
  first = sharedInts(0);
  next = sharedInts(64);
  /** A path is `links[start[path]]` up to, but without, `links[end[path]]`. */
  start = sharedInts(64);
  end = sharedInts(64);
  rate = sharedFloats(64);
  links = sharedInts(256);
  /** Every path's number is below this. */
  pathLimit = 0;
  /** The links of all paths, but for the removed ones. */
  liveLinks = 0;
  private ownerCount = 0;
  private linksUsed = 0;
  private firstFree = NONE;
  /** Set from the start: a field that came later would change the shape that V8 has compiled the engine for. */
  private shown: PathColumns | undefined = undefined;

  /** `pathCount` and `linkCount` are what is known to come, beyond a path for each owner. */
  reset(ownerCount: number, pathCount = 0, linkCount = 0): void {
    if (this.first.length < ownerCount) this.first = sharedInts(Math.max(ownerCount, 2 * this.first.length));
    if (this.next.length < ownerCount + pathCount) this.enlarge(ownerCount + (ownerCount >> 2) + pathCount);
    const likelyLinks = LINKS_PER_OWNER * ownerCount + linkCount;
    if (this.links.length < likelyLinks) this.links = sharedInts(2 * likelyLinks);
    this.first.fill(NONE, 0, ownerCount);
    this.ownerCount = ownerCount;
    this.pathLimit = 0;
    this.linksUsed = this.liveLinks = 0;
    this.firstFree = NONE;
  }

  /** Puts a copy of `source[start..end)` first among the owner's paths, with no traffic. */
  add(owner: number, source: ArrayLike<number>, start: number, end: number): number {
    const path = this.claimNumber();
    this.writeLinks(path, source, start, end);
    this.rate[path] = 0;
    this.next[path] = this.first[owner];
    this.first[owner] = path;
    return path;
  }

  /** Sets numbers and links aside, for paths that the caller writes into `columns` itself. */
  reserve(pathCount: number, linkCount: number): { firstPath: number; firstHop: number } {
    if (this.pathLimit + pathCount > this.next.length) this.enlarge(this.pathLimit + pathCount);
    if (this.linksUsed + linkCount > this.links.length) this.makeRoom(linkCount);
    const place = { firstPath: this.pathLimit, firstHop: this.linksUsed };
    this.pathLimit += pathCount;
    this.linksUsed += linkCount;
    this.liveLinks += linkCount;
    return place;
  }

  /** Gives a path the links `source[0..length)`. */
  replace(path: number, source: Int32Array, length: number): void {
    const replaced = this.end[path] - this.start[path];
    this.writeLinks(path, source, 0, length);
    this.liveLinks -= replaced;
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
    this.liveLinks -= this.end[path] - this.start[path];
  }

  /** The owner's path that equals `source[start..end)`, added with no traffic if it is new. */
  ensure(owner: number, source: Int32Array, start: number, end: number): number {
    const path = this.find(owner, source, start, end);
    return path === NONE ? this.add(owner, source, start, end) : path;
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

  /** The owner's path with the lowest rate. */
  emptiest(owner: number): number {
    const { next, rate } = this;
    let emptiest = this.first[owner];
    for (let path = next[emptiest]; path !== NONE; path = next[path]) if (rate[path] < rate[emptiest]) emptiest = path;
    return emptiest;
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

  countOf(owner: number): number {
    return this.countFrom(this.first[owner]);
  }

  /** A path and those of its owner that follow it. */
  countFrom(path: number): number {
    let count = 0;
    for (; path !== NONE; path = this.next[path]) count++;
    return count;
  }

  /** The same object, until one of the arrays is replaced. */
  columns(): PathColumns {
    const { first, next, start, end, rate, links, shown } = this;
    const isSame =
      shown?.first === first &&
      shown.next === next &&
      shown.start === start &&
      shown.end === end &&
      shown.rate === rate &&
      shown.links === links;
    return isSame ? shown : (this.shown = { first, next, start, end, rate, links });
  }

  /** Returns a function that puts all paths and rates back as they are now. It may be called once. */
  checkpoint(): () => void {
    const [first, next, start, end] = [this.first, this.next, this.start, this.end].map((items) =>
      enlarged(items, sharedInts(items.length)),
    );
    // `links` needs no copy: what is written there never changes.
    const { links, pathLimit, liveLinks, linksUsed, firstFree } = this;
    const kept = {
      first,
      next,
      start,
      end,
      rate: enlarged(this.rate, sharedFloats(this.rate.length)),
      links,
      pathLimit,
      liveLinks,
      linksUsed,
      firstFree,
    };
    return () => Object.assign(this, kept);
  }

  pathsOf(owner: number): number[] {
    const paths: number[] = [];
    for (let path = this.first[owner]; path !== NONE; path = this.next[path]) paths.push(path);
    return paths;
  }

  linksOf(path: number): number[] {
    return listIn(this.links, this.start[path], this.end[path]);
  }

  private writeLinks(path: number, source: ArrayLike<number>, start: number, end: number): void {
    if (this.linksUsed + end - start > this.links.length) this.makeRoom(end - start);
    const { links } = this;
    let used = this.linksUsed;
    this.start[path] = used;
    for (let i = start; i < end; i++) links[used++] = source[i];
    this.end[path] = this.linksUsed = used;
    this.liveLinks += end - start;
  }

  private claimNumber(): number {
    const reused = this.firstFree;
    if (reused !== NONE) {
      this.firstFree = this.next[reused];
      return reused;
    }
    if (this.pathLimit === this.next.length) this.enlarge(2 * this.pathLimit);
    return this.pathLimit++;
  }

  private enlarge(size: number): void {
    this.next = enlarged(this.next, sharedInts(size));
    this.start = enlarged(this.start, sharedInts(size));
    this.end = enlarged(this.end, sharedInts(size));
    this.rate = enlarged(this.rate, sharedFloats(size));
  }

  /** Makes room for more links. Where they are is never changed in place, as another thread may be reading them. */
  private makeRoom(needed: number): void {
    const { first, next, start, end, links, liveLinks } = this;
    const size = Math.max(links.length, 2 * (liveLinks + needed));
    if (2 * liveLinks > this.linksUsed) {
      this.links = enlarged(links, sharedInts(Math.max(size, 2 * links.length)));
      return;
    }
    // Most links are those of removed paths, so they are worth dropping.
    [this.start, this.end, this.links] = [start.length, end.length, size].map(sharedInts);
    let used = 0;
    for (let owner = 0; owner < this.ownerCount; owner++)
      for (let path = first[owner]; path !== NONE; path = next[path]) {
        this.start[path] = used;
        for (let i = start[path]; i < end[path]; i++) this.links[used++] = links[i];
        this.end[path] = used;
      }
    this.linksUsed = used;
  }
}
