const BAR_WIDTH = 30;
const REDRAW_MS = 80;
const ERASE_LINE = "\r\x1b[K";

interface Terminal {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** One line that is redrawn in place. It prints nothing into a file or a pipe. */
export class ProgressBar {
  readonly #terminal: Terminal;
  #label: string | undefined;
  #drawnAtMs = 0;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  show(label: string, done = 0, total = 0): void {
    const isDue = label !== this.#label || done === total || performance.now() - this.#drawnAtMs >= REDRAW_MS;
    if (!this.#terminal.isTTY || !isDue) return;
    this.#label = label;
    this.#drawnAtMs = performance.now();
    const bar =
      total === 0 ? "" : ` [${"#".repeat((BAR_WIDTH * done) / total).padEnd(BAR_WIDTH, ".")}] ${done}/${total}`;
    // A line that wrapped could not be erased. Some terminals report no width, or a width of 0.
    const { columns = 0 } = this.#terminal;
    this.#terminal.write(ERASE_LINE + (label + bar).slice(0, columns > 0 ? columns - 1 : undefined));
  }

  clear(): void {
    if (this.#label !== undefined) this.#terminal.write(ERASE_LINE);
    this.#label = undefined;
  }
}
