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
/** A neighbour that has once answered is kept for long, because a flood on its segment may drown its answers. */
const SILENT_REFRESHES = 20;

/** Why a neighbour is to be let in: it has asked, packets are waiting for it, or the network file names it. */
export type Standing = "volunteer" | "wanted" | "nextHop";

interface Known {
  neighbour: Neighbour;
  /** A made-up sender never has. */
  hasAnswered: boolean;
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
      if (!known.has(neighbour.address))
        known.set(neighbour.address, { neighbour, hasAnswered: true, unanswered: 0, askAtMs });
    }
    for (const neighbour of this.all) if (!belongs(neighbour)) this.#on(neighbour).delete(neighbour.address);
  }

  /** Without a standing, only a neighbour that is known already is updated. */
  hear(neighbour: Neighbour, isAnswer: boolean, standing: Standing | undefined, nowMs: number): void {
    const segment = this.#on(neighbour);
    const before = segment.get(neighbour.address);
    if (!before && !(standing && this.#makeRoom(neighbour, standing))) return;
    const state = isAnswer
      ? { hasAnswered: true, unanswered: 0, askAtMs: nowMs + this.#refreshMs }
      : { hasAnswered: false, askAtMs: nowMs + RETRY_MS, ...before, unanswered: 0 };
    segment.set(neighbour.address, { ...state, neighbour });
    if (before?.neighbour.mac !== neighbour.mac) this.#listener.onChange(before?.neighbour, neighbour);
  }

  /** Those to ask now. One that has missed a question may have another MAC address, so `askAll` is then set. */
  takeDue(nowMs: number, isReachable: (segment: Segment) => boolean): { neighbour: Neighbour; askAll: boolean }[] {
    const due = [];
    for (const segment of this.#segments.values())
      for (const known of segment.values()) {
        const { neighbour, hasAnswered, unanswered, askAtMs } = known;
        if (askAtMs > nowMs || !isReachable(neighbour)) continue;
        if (unanswered >= TRIES + (hasAnswered ? SILENT_REFRESHES : 0)) this.#forget(neighbour);
        else {
          known.unanswered++;
          known.askAtMs = nowMs + (hasAnswered && known.unanswered >= TRIES ? this.#refreshMs : RETRY_MS);
          due.push({ neighbour, askAll: unanswered > 0 });
        }
      }
    return due;
  }

  #makeRoom(place: Segment, standing: Standing): boolean {
    const [segment, key] = [this.#on(place), segmentKey(place)];
    if (segment.size <= this.#limit / 2) this.#full.delete(key);
    if (segment.size < this.#limit) return true;
    const doubtful = standing === "volunteer" ? undefined : [...segment.values()].find((each) => !each.hasAnswered);
    if (doubtful) this.#forget(doubtful.neighbour);
    if (!this.#full.has(key)) this.#listener.onFull(place, this.#limit);
    this.#full.add(key);
    return doubtful !== undefined || standing === "nextHop";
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
