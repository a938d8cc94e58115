export interface HoldDownOptions {
  /** How long a circuit must stay up before the pointers flip back. Default 2,000. */
  readonly holdDownMs?: number;
  /**
   * Each further failure doubles the hold-down, up to this. A circuit that stays up for this long beyond its hold-down
   * starts afresh. Default 60,000.
   */
  readonly maxHoldDownMs?: number;
}

interface Trouble {
  state: "down" | "held" | "recovered";
  failures: number;
  timer?: NodeJS.Timeout;
}

/** From whether each end is live, if that is known. Undefined if neither is. */
export const isDownBy = (ends: readonly (boolean | undefined)[]): boolean | undefined =>
  ends.includes(false) || (ends.includes(true) ? false : undefined);

/** From circuits going down and up to the failure case whose weights should be in use. */
export class CircuitWatch {
  readonly #holdDownMs: number;
  readonly #maxHoldDownMs: number;
  readonly #onRelease: (circuit: string) => void;
  readonly #troubles = new Map<string, Trouble>();
  #activeCase: string | undefined;

  /** `onRelease` is called when a hold-down has ended, and `activeCase` may have changed. */
  constructor({ holdDownMs = 2000, maxHoldDownMs = 60_000 }: HoldDownOptions, onRelease: (circuit: string) => void) {
    this.#holdDownMs = holdDownMs;
    this.#maxHoldDownMs = Math.max(holdDownMs, maxHoldDownMs);
    this.#onRelease = onRelease;
  }

  /** Undefined for the baseline, which also serves when several circuits are down: only there has every hop a backup. */
  get activeCase(): string | undefined {
    return this.#activeCase;
  }

  circuitsThatAre(state: "down" | "held"): string[] {
    return [...this.#troubles].filter(([, trouble]) => trouble.state === state).map(([circuit]) => circuit);
  }

  /** Returns whether this is news. A recovery changes nothing until its hold-down ends. */
  report(circuit: string, isDown: boolean): boolean {
    const trouble = this.#troubles.get(circuit) ?? { state: "recovered", failures: 0 };
    if (isDown === (trouble.state === "down")) return false;
    this.#troubles.set(circuit, trouble);
    clearTimeout(trouble.timer);
    trouble.state = isDown ? "down" : "held";
    if (isDown) {
      trouble.failures++;
      this.#choose();
    } else {
      const holdMs = Math.min(this.#holdDownMs * 2 ** Math.min(trouble.failures - 1, 30), this.#maxHoldDownMs);
      trouble.timer = setTimeout(() => this.#release(circuit, trouble), holdMs);
    }
    return true;
  }

  /** Forgets the circuits that a new plan does not have. */
  keepOnly(circuits: ReadonlySet<string>): void {
    const gone = [...this.#troubles].filter(([circuit]) => !circuits.has(circuit));
    for (const [circuit, { timer }] of gone) {
      clearTimeout(timer);
      this.#troubles.delete(circuit);
    }
    if (gone.length > 0) this.#choose();
  }

  #release(circuit: string, trouble: Trouble): void {
    trouble.state = "recovered";
    trouble.timer = setTimeout(() => this.#troubles.delete(circuit), this.#maxHoldDownMs);
    this.#choose();
    this.#onRelease(circuit);
  }

  #choose(): void {
    const down = this.circuitsThatAre("down");
    const held = this.circuitsThatAre("held").find((circuit) => circuit === this.#activeCase);
    this.#activeCase = down.length === 0 ? held : down.length === 1 ? down[0] : undefined;
  }
}
