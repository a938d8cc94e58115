import { PULSE_MS } from "@sentinel/report/news";
import { addressOf, type News } from "./news.ts";

const SILENT_AFTER_MS = 4 * PULSE_MS;
/** Longer, as on a slow line one large event can take a while. */
const REOPEN_AFTER_MS = 15 * PULSE_MS;
const RETRY_MS = 1000;

export interface Contact {
  readonly state: "connecting" | "live" | "lost";
  /** What the dashboard has said, if it refuses this page. */
  readonly refusal?: { readonly text: string; readonly needsLogin: boolean } | undefined;
}

async function refusalAt(address: URL): Promise<Contact["refusal"]> {
  const answer = await fetch(address);
  if (answer.ok) {
    await answer.body?.cancel();
    return undefined;
  }
  // A proxy would answer with a page of its own.
  const isPlain = answer.headers.get("content-type")?.startsWith("text/plain");
  return { text: isPlain ? (await answer.text()).trim() : `HTTP ${answer.status}`, needsLogin: answer.status === 401 };
}

/** The page's stream of news. It is closed while the page is hidden, so that nobody works for a forgotten tab. */
export class Feed {
  news: News = {};
  contact: Contact = { state: "connecting" };
  readonly #address: URL;
  readonly #onChange: () => void;
  #source: EventSource | undefined;
  #timers: number[] = [];

  constructor(network: string | undefined, onChange: () => void) {
    this.#address = addressOf("events", { network });
    this.#onChange = onChange;
    document.addEventListener("visibilitychange", () => {
      this.#become({ state: "connecting" });
      this.#open();
    });
    this.#open();
  }

  #open(): void {
    this.#source?.close();
    this.#schedule();
    if (document.hidden) return;
    const source = (this.#source = new EventSource(this.#address));
    source.addEventListener("message", ({ data }: MessageEvent<string>) => {
      this.news = { ...this.news, ...(JSON.parse(data) as News) };
      this.#become({ state: "live" });
      this.#expectNews();
    });
    source.addEventListener("error", () => {
      // The browser would try again by itself, but not after a refusal, and it does not say what the refusal was.
      const isRefused = source.readyState === EventSource.CLOSED;
      source.close();
      this.#become({ ...this.contact, state: "lost" });
      if (isRefused) void this.#askWhy(source);
      else this.#schedule([RETRY_MS, () => this.#open()]);
    });
    this.#expectNews();
  }

  async #askWhy(source: EventSource): Promise<void> {
    const refusal = await refusalAt(this.#address).catch(() => undefined);
    if (source !== this.#source) return;
    this.#become({ state: "lost", refusal });
    // Each further try would ask for the token again.
    if (refusal?.needsLogin) this.#schedule();
    else this.#schedule([RETRY_MS, () => this.#open()]);
  }

  #expectNews(): void {
    this.#schedule([SILENT_AFTER_MS, () => this.#become({ state: "lost" })], [REOPEN_AFTER_MS, () => this.#open()]);
  }

  /** In place of all that was scheduled before. */
  #schedule(...steps: [delayMs: number, step: () => void][]): void {
    this.#timers.forEach(clearTimeout);
    this.#timers = steps.map(([delayMs, step]) => setTimeout(step, delayMs));
  }

  #become(contact: Contact): void {
    this.contact = contact;
    this.#onChange();
  }
}
