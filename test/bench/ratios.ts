// Peaks over optima, of which HiGHS may have found only some.
import { mean, over } from "./statistics.ts";

export interface Bracket {
  readonly peak: number;
  /** Proven by the plan. It stands in for an optimum that is not known, and can only overstate the ratio. */
  readonly bound: number;
  readonly optimum?: number;
}

export interface Ratio {
  readonly value: number;
  /** Otherwise a bound went into it, and the true ratio is at most `value`. */
  readonly isExact: boolean;
}

/** HiGHS's own tolerance, with room to spare. */
const LP_TOLERANCE = 1e-4;

export const contradicts = ({ peak, bound, optimum }: Bracket): boolean =>
  optimum !== undefined && (bound > optimum * (1 + LP_TOLERANCE) || peak < optimum * (1 - LP_TOLERANCE));

export const isSolved = ({ optimum }: Bracket): boolean => optimum !== undefined;

const ratioOf = ({ peak, bound, optimum = bound }: Bracket): number => over(peak, optimum);

export function meanRatio(brackets: readonly Bracket[]): Ratio {
  return { value: mean(brackets.map(ratioOf)), isExact: brackets.every(isSolved) };
}

export function worstRatio(brackets: readonly Bracket[]): Ratio {
  const value = Math.max(...brackets.map(ratioOf));
  return { value, isExact: brackets.some((bracket) => isSolved(bracket) && ratioOf(bracket) === value) };
}

/** A network in which every failure cuts something off has no ratios. */
export const ratioText = ({ value, isExact }: Ratio, digits: number): string =>
  Number.isFinite(value) ? `${isExact ? "" : "≤ "}${value.toFixed(digits)}` : "-";

/** The mean and the worst. */
export const spreadText = (brackets: readonly Bracket[]): string =>
  `${ratioText(meanRatio(brackets), 3)}, ${ratioText(worstRatio(brackets), 3)}`;

export interface Effort {
  /** Otherwise only the cases that can have the worst ratio are solved. */
  readonly solvesAll: boolean;
  readonly limitMs: number;
}

/** Fills in optima, widest bracket first, so that the worst ratio is known soonest. `solve` may run out of time. */
export async function withOptima<Case extends Bracket>(
  cases: readonly Case[],
  solve: (each: Case, limitMs: number) => Promise<number | undefined>,
  { solvesAll, limitMs }: Effort,
): Promise<(Case & Bracket)[]> {
  const endMs = performance.now() + limitMs;
  const solved = new Map<Case, Case>();
  let worstKnown = 0;
  for (const each of cases.toSorted((a, b) => ratioOf(b) - ratioOf(a))) {
    const leftMs = endMs - performance.now();
    if (leftMs <= 0 || (!solvesAll && ratioOf(each) <= worstKnown)) break;
    const optimum = await solve(each, leftMs);
    if (optimum === undefined) break;
    solved.set(each, { ...each, optimum });
    worstKnown = Math.max(worstKnown, over(each.peak, optimum));
  }
  return cases.map((each) => solved.get(each) ?? each);
}
