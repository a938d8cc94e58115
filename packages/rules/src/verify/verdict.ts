const MAX_FINDINGS = 100;

export interface Finding {
  readonly kind: "loop" | "black hole" | "wrong load";
  /** "baseline", or the name of a circuit or risk and "transient" or "settled". */
  readonly state: string;
  readonly ingress: string;
  readonly egress: string;
  readonly detail: string;
}

/** The three kinds of fault are counted once for each flow and state. */
export interface Verdict {
  readonly states: number;
  readonly walks: number;
  readonly loops: number;
  readonly blackHoles: number;
  readonly wrongLoads: number;
  /** The largest difference from the plan in the share of a flow that crosses a link. */
  readonly maxSplitError: number;
  /** The largest difference from the plan in the utilisation of a link. */
  readonly maxUtilizationError: number;
  /** The first 100 faults. */
  readonly findings: readonly Finding[];
}

/** Counts all faults and keeps the first, by state and then by rank, in whatever order they are found. */
export class Findings {
  readonly counts = { loop: 0, "black hole": 0, "wrong load": 0 };
  readonly #kept: { finding: Finding; stateOrdinal: number; rank: number }[] = [];

  add(finding: Finding, stateOrdinal: number, rank: number): void {
    this.counts[finding.kind]++;
    const before = this.#kept.findLastIndex((other) => (other.stateOrdinal - stateOrdinal || other.rank - rank) < 0);
    this.#kept.splice(before + 1, 0, { finding, stateOrdinal, rank });
    this.#kept.splice(MAX_FINDINGS);
  }

  get first(): Finding[] {
    return this.#kept.map(({ finding }) => finding);
  }
}
