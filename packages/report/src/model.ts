// What a report's page is given. Switches, links and failures are referred to by position, as in a plan.
import type { Verdict, WholeVerdict } from "@sentinel/proto";

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface ReportSwitch extends Point {
  readonly name: string;
}

/** What a map is drawn from. The dashboard's has the whole network, also the circuits that a plan does without. */
export interface Chart {
  readonly switches: readonly ReportSwitch[];
  /** The countries under a geographic map, as an SVG path. */
  readonly land?: string;
  readonly links: readonly ChartLink[];
  readonly circuits: readonly { readonly name: string; readonly links: readonly number[] }[];
}

export interface ChartLink {
  readonly from: number;
  readonly to: number;
  readonly label: string;
  readonly circuit: number;
  readonly capacityMbps: number;
}

/** The most that any failure puts on a link. Without a failure, none raises it above the baseline. */
export interface WorstCase {
  readonly utilization: number;
  readonly failure?: number;
}

export interface ReportLink {
  readonly from: number;
  readonly to: number;
  readonly label: string;
  /** That of its circuit. */
  readonly failure: number;
  readonly capacityMbps: number;
  readonly baseline: number;
  readonly worstTransient: WorstCase;
  readonly worstSettled: WorstCase;
}

export interface Figures {
  readonly peak: number;
  readonly peakLink?: number;
  readonly verdict: Verdict;
}

export interface ReportFailure {
  readonly name: string;
  /** From 0 for the worst. */
  readonly rank: number;
  readonly links: readonly number[];
  /** If it is a risk. */
  readonly circuits?: readonly string[];
  readonly transient: Figures;
  readonly settled: Figures;
  /** Its changes are from the baseline of rescaling. */
  readonly rescaling?: Figures & { readonly changes: Packed<Changes> };
  readonly lowerBound: number;
  readonly gap: number;
  /** To the bound over any paths, if the plan has one. */
  readonly anyPathGap?: number;
  /** If it is a bridge, or a risk that parts other switches than its own from the rest. */
  readonly cutOff?: readonly string[];
  readonly details: Packed<CaseDetails>;
}

/**
 * The links whose utilisation differs from a baseline. Each has two numbers: how far its position is past that of the
 * one before, or past 0, and its utilisation in CHANGE_STEPS. Small whole numbers are quick to write and to compress.
 */
export type Changes = readonly number[];
export const CHANGE_STEPS = 10_000;

export interface CaseDetails {
  readonly transient: Changes;
  /** Only if the flip changes anything. */
  readonly settled?: Changes;
  readonly backups: readonly (readonly number[])[];
  /** Three numbers for each: how far its flow is past the one before, which tunnel it is, and its backup or -1. */
  readonly victims: readonly number[];
  readonly reweights: readonly { readonly flow: number; readonly weights: readonly number[] }[];
  /** Those that belong to the case of a risk alone. */
  readonly paths?: readonly (readonly [flow: number, weight: number, links: readonly number[]])[];
}

export type ReportFlow = readonly [
  rateMbps: number,
  tunnels: readonly (readonly [weight: number, links: readonly number[]])[],
];

/** JSON, gzipped and in base 64. The page unpacks only what is looked at, so a large plan opens at once. */
export type Packed<Value> = string & { readonly unpacksTo?: Value };

export interface ReportUpgrade {
  readonly cost: number;
  readonly lowerBound: number;
  readonly utilizationBefore: number;
  readonly upgrades: readonly {
    readonly circuit: string;
    readonly addedMbps: number;
    readonly cost: number;
    readonly isNew: boolean;
    readonly forcedBy: string | undefined;
  }[];
}

interface ReportShare {
  readonly low: number;
  readonly high: number;
  readonly minutesAYear: number;
  readonly expectedLostMbps: number;
}

export interface ReportAvailability {
  readonly network: ReportShare;
  readonly switchesLeftOut: boolean;
  /** Least available first. */
  readonly flows: readonly (ReportShare & {
    readonly ingress: string;
    readonly egress: string;
    readonly rateMbps: number;
  })[];
  readonly causes: readonly {
    readonly name: string;
    readonly kind: string;
    readonly unavailability: number;
    readonly expectedLostMbps: number;
  }[];
}

/** What a command adds to the report of a plan. */
export interface Answers {
  /** Which demands the plan is for, a sentence each, where that is not simply all that the files hold. */
  readonly scope?: readonly string[];
  /** The plan is that of the upgraded network. */
  readonly upgrade?: ReportUpgrade;
  readonly availability?: ReportAvailability;
}

export interface Report extends Answers {
  readonly verdict: WholeVerdict;
  readonly name: string;
  /** A line of counts. */
  readonly size: string;
  readonly demandMbps: number;
  readonly baseline: Figures & { readonly gap: number };
  readonly gap: { readonly mean: number; readonly worst: number };
  readonly anyPathGap?: Report["gap"];
  readonly switches: readonly ReportSwitch[];
  /** The countries under a geographic map, as an SVG path. */
  readonly land?: string;
  readonly links: readonly ReportLink[];
  /** The circuits, then the risks. */
  readonly failures: readonly ReportFailure[];
  readonly unroutable: readonly { readonly ingress: string; readonly egress: string; readonly rateMbps: number }[];
  /** By link. Rescaling has tunnels of its own. */
  readonly rescalingBaseline?: readonly number[];
  readonly flows: Packed<readonly ReportFlow[]>;
}
