import type { WholePlan } from "@sentinel/proto";
import { failureProgram } from "../reference/optima.ts";
import type { NativeHighs } from "./native-highs.ts";

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/**
 * The positions below `count`, in an order of which every start is spread evenly over them. A fixed stride would not
 * do: every second circuit of a torus is in a row.
 */
export function spreadOrder(count: number): number[] {
  const rank = (position: number): number => (position * GOLDEN_RATIO) % 1;
  return Array.from({ length: count }, (_, position) => position).sort((a, b) => rank(a) - rank(b));
}

/** The cases of a plan that HiGHS has solved so far, over the plan's own tunnels, and the time that it took. */
export class CaseSample {
  /** By the position of the case. */
  readonly optima = new Map<number, number>();
  readonly #plan: WholePlan;
  readonly #highs: NativeHighs;
  #solveMs = 0;

  constructor(plan: WholePlan, highs: NativeHighs) {
    this.#plan = plan;
    this.#highs = highs;
  }

  /** Scaled up from the sample, unless that holds every case. */
  get allCasesMs(): number {
    return (this.#solveMs * this.#plan.failures.length) / this.optima.size;
  }

  /** Goes on until it has this share of the cases, or HiGHS has spent this share of `limitMs`. */
  async growTo(share: number, limitMs: number): Promise<void> {
    const { failures } = this.#plan;
    for (const position of spreadOrder(failures.length).slice(this.optima.size, Math.ceil(share * failures.length))) {
      if (this.#solveMs >= share * limitMs) return;
      const { value, solveMs } = await this.#highs.timed(failureProgram(this.#plan, failures[position].links));
      this.optima.set(position, value);
      this.#solveMs += solveMs;
    }
  }
}
