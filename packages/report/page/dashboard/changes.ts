/** Remembers what each part of the page was last drawn from, as redrawing it would cut short a click or a tooltip. */
export class Changes {
  readonly #last = new Map<string, readonly unknown[]>();

  /** Compares by identity, so a value that is worked out anew each time goes in as its JSON. */
  in(part: string, ...sources: unknown[]): boolean {
    const last = this.#last.get(part);
    this.#last.set(part, sources);
    return !last || sources.some((source, at) => source !== last[at]);
  }
}
