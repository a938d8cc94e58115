/** The newest value of each part of the news, as the server-sent event that every viewer is given. */
export class Board<News> {
  readonly #events = new Map<string, Buffer>();
  readonly #readers = new Set<() => void>();

  /** By part. An event stays the same object for as long as its part does not change. */
  get events(): ReadonlyMap<string, Buffer> {
    return this.#events;
  }

  get hasReaders(): boolean {
    return this.#readers.size > 0;
  }

  post<Part extends keyof News & string>(part: Part, value: News[Part]): void {
    const event = Buffer.from(`data: ${JSON.stringify({ [part]: value })}\n\n`);
    if (this.#events.get(part)?.equals(event)) return;
    this.#events.set(part, event);
    for (const onChange of this.#readers) onChange();
  }

  /** Takes a part off, so that no later viewer is given a value that nothing keeps up to date. */
  withdraw(part: keyof News & string): void {
    this.#events.delete(part);
  }

  /** Returns a function that ends the calls. */
  read(onChange: () => void): () => void {
    this.#readers.add(onChange);
    return () => this.#readers.delete(onChange);
  }
}

export type ReadableBoard = Pick<Board<unknown>, "events" | "read">;
