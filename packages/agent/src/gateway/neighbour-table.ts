import { segmentKey, type Neighbour, type Segment } from "@sentinel/rules";

export interface NeighbourOptions {
  /** The most that one edge port, or one VLAN of it, may have. Next hops always get in. Default 1,024. */
  readonly maxNeighbours?: number;
  /** How often each is asked whether it is still there. Default 30,000. */
  readonly neighbourRefreshMs?: number;
}

export const RETRY_MS = 1000;
/** How often a question is put in quick succession. */
export const TRIES = 3;
/** A silent neighbour is kept for long, because a flood on its segment may drown its answers. */
const SILENT_REFRESHES = 20;

interface Known {
  neighbour: Neighbour;
  unanswered: number;
  askAtMs: number;
}

export interface TableListener {
  onChange(before: Neighbour | undefined, after: Neighbour | undefined): void;
  /** Once, until the segment has had room again. */
  onFull(segment: Segment, limit: number): void;
}

/** The neighbours of one switch: who gets in, who is asked again, and who is forgotten. It has no clock of its own. */
export class NeighbourTable {
  readonly #limit: number;
  readonly #refreshMs: number;
  readonly #listener: TableListener;
  readonly #segments = new Map<string, Map<string, Known>>();
  readonly #full = new Set<string>();

  constructor({ maxNeighbours = 1024, neighbourRefreshMs = 30_000 }: NeighbourOptions, listener: TableListener) {
    this.#limit = maxNeighbours;
    this.#refreshMs = neighbourRefreshMs;
    this.#listener = listener;
  }

  get all(): Neighbour[] {
    return [...this.#segments.values()].flatMap((known) => [...known.values()].map(({ neighbour }) => neighbour));
  }

  get size(): number {
    return [...this.#segments.values()].reduce((sum, { size }) => sum + size, 0);
  }

  find(segment: Segment, address: string): Neighbour | undefined {
    return this.#segments.get(segmentKey(segment))?.get(address)?.neighbour;
  }

  /** Takes in what a switch holds already, and drops those that fail the test. The listener hears of neither. */
  restore(found: readonly Neighbour[], belongs: (neighbour: Neighbour) => boolean, nowMs: number): void {
    for (const [position, neighbour] of found.entries()) {
      // Spread out, so that their answers do not meet the meter all at once.
      const askAtMs = nowMs + (this.#refreshMs * position) / found.length;
      const known = this.#on(neighbour);
      if (!known.has(neighbour.address)) known.set(neighbour.address, { neighbour, unanswered: 0, askAtMs });
    }
    for (const neighbour of this.all) if (!belongs(neighbour)) this.#on(neighbour).delete(neighbour.address);
  }

  /** Lets a new neighbour in, if its segment has room. */
  add(neighbour: Neighbour, isNextHop: boolean, nowMs: number): void {
    const [segment, key] = [this.#on(neighbour), segmentKey(neighbour)];
    if (segment.size <= this.#limit / 2) this.#full.delete(key);
    if (segment.size < this.#limit || isNextHop) {
      segment.set(neighbour.address, { neighbour, unanswered: 0, askAtMs: nowMs + this.#refreshMs });
      this.#listener.onChange(undefined, neighbour);
    } else if (!this.#full.has(key)) {
      this.#full.add(key);
      this.#listener.onFull(neighbour, this.#limit);
    }
  }

  /** Takes note that an address has spoken, perhaps from another MAC address. Returns whether it is known. */
  hear(neighbour: Neighbour, nowMs: number): boolean {
    const segment = this.#on(neighbour);
    const before = segment.get(neighbour.address)?.neighbour;
    if (!before) return false;
    segment.set(neighbour.address, { neighbour, unanswered: 0, askAtMs: nowMs + this.#refreshMs });
    if (before.mac !== neighbour.mac) this.#listener.onChange(before, neighbour);
    return true;
  }

  /** Those to ask now. One that has missed a question may have another MAC address, so `askAll` is then set. */
  takeDue(nowMs: number, isReachable: (segment: Segment) => boolean): { neighbour: Neighbour; askAll: boolean }[] {
    const due = [];
    for (const segment of this.#segments.values())
      for (const known of segment.values()) {
        const { neighbour, unanswered, askAtMs } = known;
        if (askAtMs > nowMs || !isReachable(neighbour)) continue;
        if (unanswered >= TRIES + SILENT_REFRESHES) this.#forget(neighbour);
        else {
          known.unanswered++;
          known.askAtMs = nowMs + (known.unanswered >= TRIES ? this.#refreshMs : RETRY_MS);
          due.push({ neighbour, askAll: unanswered > 0 });
        }
      }
    return due;
  }

  #forget(neighbour: Neighbour): void {
    this.#on(neighbour).delete(neighbour.address);
    this.#listener.onChange(neighbour, undefined);
  }

  #on(segment: Segment): Map<string, Known> {
    const known = this.#segments.get(segmentKey(segment)) ?? new Map<string, Known>();
    this.#segments.set(segmentKey(segment), known);
    return known;
  }
}
