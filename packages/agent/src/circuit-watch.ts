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

/** The name of the case that serves a set of dead circuits, if there is one. */
export type CaseChooser = (down: readonly string[]) => string | undefined;

const oneAtATime: CaseChooser = (down) => (down.length === 1 ? down[0] : undefined);

/** From circuits going down and up to the failure case whose weights should be in use. */
export class CircuitWatch {
  readonly #holdDownMs: number;
  readonly #maxHoldDownMs: number;
  readonly #onRelease: (circuit: string) => void;
  readonly #troubles = new Map<string, Trouble>();
  #caseFor = oneAtATime;
  #activeCase: string | undefined;

  /** `onRelease` is called when a hold-down has ended, and `activeCase` may have changed. */
  constructor({ holdDownMs = 2000, maxHoldDownMs = 60_000 }: HoldDownOptions, onRelease: (circuit: string) => void) {
    this.#holdDownMs = holdDownMs;
    this.#maxHoldDownMs = Math.max(holdDownMs, maxHoldDownMs);
    this.#onRelease = onRelease;
  }

  /** A circuit or a risk. Undefined for the baseline, which serves for any other set: there every hop has a backup. */
  get activeCase(): string | undefined {
    return this.#activeCase;
  }

  circuitsThatAre(state: "down" | "held"): string[] {
    return [...this.#troubles].filter(([, trouble]) => trouble.state === state).map(([circuit]) => circuit);
  }

  /** Returns whether this is news. A recovery changes nothing until its hold-down ends, unless it ends a risk's case. */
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
      // A risk's case stops the flows that the risk cuts off, and this circuit may give them a path again.
      if (this.#activeCase !== undefined && !this.#troubles.has(this.#activeCase)) this.#choose();
    }
    return true;
  }

  /** Forgets the circuits that a new plan does not have, and chooses among that plan's cases from now on. */
  keepOnly(circuits: ReadonlySet<string>, caseFor = oneAtATime): void {
    this.#caseFor = caseFor;
    const gone = [...this.#troubles].filter(([circuit]) => !circuits.has(circuit));
    for (const [circuit, { timer }] of gone) {
      clearTimeout(timer);
      this.#troubles.delete(circuit);
    }
    this.#choose();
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
    this.#activeCase = down.length === 0 ? held : this.#caseFor(down);
  }
}
