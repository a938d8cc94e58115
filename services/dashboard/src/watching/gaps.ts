import type { Gap } from "@sentinel/report/news";
import type { Logger } from "pino";

/** What the dashboard no longer hears from, and since when. */
export class Gaps {
  readonly #gaps = new Map<Gap["source"], Gap>();
  readonly #log: Logger;
  readonly #post: (gaps: Gap[]) => void;

  constructor(log: Logger, post: (gaps: Gap[]) => void) {
    this.#log = log;
    this.#post = post;
    post([]);
  }

  open(source: Gap["source"], reason: string): void {
    const known = this.#gaps.get(source);
    if (!known) this.#log.warn({ source, reason }, "lost");
    this.#gaps.set(source, { source, reason, since: known?.since ?? new Date() });
    this.#post([...this.#gaps.values()]);
  }

  close(source: Gap["source"]): void {
    if (!this.#gaps.delete(source)) return;
    this.#log.info({ source }, "found again");
    this.#post([...this.#gaps.values()]);
  }
}
