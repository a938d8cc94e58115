import type { ParsedIp } from "@sentinel/openflow";
import { segmentKey, type Segment } from "@sentinel/rules";
import { RETRY_MS, TRIES } from "./neighbour-table.ts";

const MAX_SEARCHES = 256;
const MAX_WAITING_PACKETS = 3;

export interface Search {
  readonly segment: Segment;
  readonly address: string;
  readonly waiting: ParsedIp[];
  tries: number;
  askAtMs: number;
}

const keyOf = (segment: Segment, address: string): string => `${segmentKey(segment)} ${address}`;

/** The addresses that a switch is looking for, and the first packets for each. A scan pushes out the oldest. */
export class Searches {
  readonly #searches = new Map<string, Search>();

  /** Returns whether the search is new, and its first question is to be put now. */
  start(segment: Segment, address: string, nowMs: number, packet?: ParsedIp): boolean {
    const key = keyOf(segment, address);
    const running = this.#searches.get(key);
    const search = running ?? { segment, address, waiting: [], tries: 1, askAtMs: nowMs + RETRY_MS };
    if (packet && search.waiting.length < MAX_WAITING_PACKETS) search.waiting.push(packet);
    this.#searches.set(key, search);
    const [oldest] = this.#searches.keys();
    if (this.#searches.size > MAX_SEARCHES) this.#searches.delete(oldest);
    return !running;
  }

  /** Ends the search, if there is one, and returns it. */
  finish(segment: Segment, address: string): Search | undefined {
    const search = this.#searches.get(keyOf(segment, address));
    this.#searches.delete(keyOf(segment, address));
    return search;
  }

  /** A search that no packet waits for ends after one question. */
  takeDue(nowMs: number): { again: Search[]; failed: Search[] } {
    const due = [...this.#searches.values()].filter(({ askAtMs }) => askAtMs <= nowMs);
    const goesOn = ({ tries, waiting }: Search): boolean => tries < TRIES && waiting.length > 0;
    const [again, failed] = [due.filter(goesOn), due.filter((search) => !goesOn(search))];
    for (const search of again) Object.assign(search, { tries: search.tries + 1, askAtMs: nowMs + RETRY_MS });
    for (const { segment, address } of failed) this.finish(segment, address);
    return { again, failed };
  }
}
