import type { Network } from "@sentinel/proto";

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
  readonly kept: { finding: Finding; stateOrdinal: number; rank: number }[] = [];

  add(finding: Finding, stateOrdinal: number, rank: number): void {
    this.counts[finding.kind]++;
    const before = this.kept.findLastIndex((other) => (other.stateOrdinal - stateOrdinal || other.rank - rank) < 0);
    this.kept.splice(before + 1, 0, { finding, stateOrdinal, rank });
    this.kept.splice(MAX_FINDINGS);
  }

  get first(): Finding[] {
    return this.kept.map(({ finding }) => finding);
  }
}

/** What the walks of some flows have shown. It is plain data, so a thread can send it. */
export interface PartVerdict
  extends Pick<Verdict, "states" | "walks" | "maxSplitError">, Pick<Findings, "counts" | "kept"> {
  /** By a state's ordinal, then by link: what the rules carry beyond what the plan says. A failure's adds to the baseline's. */
  readonly excessMbps: ReadonlyMap<number, Float64Array>;
}

export function verdictOf({ links }: Network, parts: readonly PartVerdict[]): Verdict {
  const total = (figureOf: (part: PartVerdict) => number): number =>
    parts.reduce((sum, part) => sum + figureOf(part), 0);
  const findings = new Findings();
  for (const { finding, stateOrdinal, rank } of parts.flatMap(({ kept }) => kept))
    findings.add(finding, stateOrdinal, rank);

  let maxUtilizationError = 0;
  for (const state of new Set(parts.flatMap(({ excessMbps }) => [...excessMbps.keys()]))) {
    const addends = [...new Set([0, state])].flatMap((each) =>
      parts.flatMap(({ excessMbps }) => excessMbps.get(each) ?? []),
    );
    links.forEach(({ capacityMbps }, link) => {
      const excessMbps = addends.reduce((sum, mbps) => sum + mbps[link], 0);
      maxUtilizationError = Math.max(maxUtilizationError, Math.abs(excessMbps) / capacityMbps);
    });
  }
  return {
    states: parts[0].states,
    walks: total(({ walks }) => walks),
    loops: total(({ counts }) => counts.loop),
    blackHoles: total(({ counts }) => counts["black hole"]),
    wrongLoads: total(({ counts }) => counts["wrong load"]),
    maxSplitError: Math.max(...parts.map(({ maxSplitError }) => maxSplitError)),
    maxUtilizationError,
    findings: findings.first,
  };
}
