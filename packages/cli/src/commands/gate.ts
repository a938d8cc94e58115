// The checks that make a command exit with 1, and the advice that goes with one that fails.
import { count, exceeds, lossBeyond, type AllowedLoss, type JudgedCase, type JudgedPlan } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import { Option } from "commander";
import { EXIT } from "../exit-codes.ts";

export const allowLossOption = (description: string): Option => new Option("--allow-loss [name...]", description);

export const ALLOW_LOSS_HINT = "--allow-loss [NAME...] accepts that";

export function failCheck(reason: string): void {
  console.error(`check failed: ${reason}`);
  process.exitCode = EXIT.checkFailed;
}

/** What `--move-unaffected` does about a check that has failed. */
export interface Remedy {
  readonly mends: boolean;
  /** How that is known. */
  readonly since: string;
}

/** Says whether `--move-unaffected` would pass the check, since otherwise its failure reads as "buy capacity". */
export async function adviseOnMoving(find: () => Promise<Remedy> | Remedy): Promise<void> {
  try {
    const { mends, since } = await find();
    console.error(`--move-unaffected would ${mends ? "" : "not "}mend it: ${since}`);
  } catch (error) {
    // The check has failed either way, and that must stay the exit code.
    if (!(error instanceof SentinelError)) throw error;
    console.error(`--move-unaffected could not be tried: ${error.message}`);
  }
}

export interface Gate {
  readonly maxUtilization?: number;
  readonly maxTransient?: number;
  readonly allowed: AllowedLoss;
}

export interface Breach {
  readonly kind: "loss" | "baseline" | "settled" | "transient";
  readonly text: string;
  /** The case with the highest peak, where cases are at fault. */
  readonly worst?: JudgedCase;
}

/** With as many digits as it takes to tell it from the limit. */
export function peakText(peak: number, limit: number): string {
  return Number(peak.toFixed(3)) > limit === peak > limit ? peak.toFixed(3) : peak.toPrecision(10);
}

export function breachesOf(judged: JudgedPlan, baselinePeak: number, gate: Gate): Breach[] {
  const { maxUtilization, maxTransient, allowed } = gate;
  const ofCases = (kind: "settled" | "transient", flag: string, limit: number): Breach[] => {
    const peakIn = (each: JudgedCase): number => each[`${kind}Utilization`];
    const above = judged.cases.filter((each) => exceeds(peakIn(each), limit)).sort((a, b) => peakIn(b) - peakIn(a));
    const worst = above.at(0);
    if (!worst) return [];
    const text = `${flag} ${limit} is exceeded by ${count(above.length, "failure")}, most by ${worst.name} at ${peakText(peakIn(worst), limit)}`;
    return [{ kind, text, worst }];
  };

  const breaches: Breach[] = [];
  if (maxUtilization !== undefined) {
    const loss = lossBeyond(allowed, judged, true);
    if (loss !== undefined) breaches.push({ kind: "loss", text: `${loss}; ${ALLOW_LOSS_HINT}` });
    if (exceeds(baselinePeak, maxUtilization)) {
      const text = `--max-utilization ${maxUtilization} is exceeded by the baseline, at ${peakText(baselinePeak, maxUtilization)}`;
      breaches.push({ kind: "baseline", text });
    }
    breaches.push(...ofCases("settled", "--max-utilization", maxUtilization));
  }
  if (maxTransient !== undefined) breaches.push(...ofCases("transient", "--max-transient", maxTransient));
  return breaches;
}
