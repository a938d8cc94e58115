import { addressOf } from "./news.ts";

const RETRY_MS = 1000;
const TIMEOUT_MS = 120_000;

/** The chart or the figures. One version is fetched at a time, so that quick plans cannot starve a slow line. */
export class Download<Value> {
  value: Value | undefined;
  readonly #path: string;
  readonly #network: string;
  readonly #onChange: () => void;
  #held: string | undefined;
  #wanted: string | undefined;
  #isFetching = false;

  constructor(path: string, network: string, onChange: () => void) {
    this.#path = path;
    this.#network = network;
    this.#onChange = onChange;
  }

  /** While the dashboard has no version, the one that is held stays. */
  want(version: string | undefined): void {
    this.#wanted = version;
    if (!this.#isFetching) void this.#catchUp();
  }

  forget(): void {
    this.value = this.#held = this.#wanted = undefined;
  }

  async #catchUp(): Promise<void> {
    this.#isFetching = true;
    while (this.#wanted !== undefined && this.#wanted !== this.#held)
      await this.#fetch(this.#wanted).catch(() => new Promise((resolve) => setTimeout(resolve, RETRY_MS)));
    this.#isFetching = false;
  }

  async #fetch(version: string): Promise<void> {
    const address = addressOf(this.#path, { network: this.#network, version });
    const answer = await fetch(address, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (!answer.ok) throw new Error(answer.statusText);
    this.value = (await answer.json()) as Value;
    this.#held = version;
    this.#onChange();
  }
}
