// What a purchase does for each matrix of a series. A single matrix is a series of one.
import { judgePlan, lossBeyond, packPlan, worstPlanFirst } from "@sentinel/model";
import type { AllowedLoss, JudgedPlan, Series } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { worstPeakOf } from "./cuts.ts";

export interface Survey {
  /** The highest of all plans, and the matrix that has it. */
  readonly peak: number;
  readonly peakMatrix: number;
  /** The matrix that loses most, or among equals has the highest peak. */
  readonly worst: JudgedPlan & { readonly matrix: number; readonly plan: WholePlan };
  /** The loss that is not allowed, in the worst matrix that has any. */
  readonly loss: string | undefined;
}

/** Only the worst plan is kept, so that a long series needs no more memory than a short one. */
export async function surveyOf(
  { names }: Series,
  planOf: (matrix: number) => Promise<WholePlan> | WholePlan,
  allowed: AllowedLoss,
  hasPeakLimit: boolean,
): Promise<Survey> {
  const surveyOne = async (matrix: number): Promise<Survey> => {
    const plan = await planOf(matrix);
    const judged = judgePlan(packPlan(plan));
    const loss = lossBeyond(allowed, judged, hasPeakLimit);
    return { peak: worstPeakOf(plan), peakMatrix: matrix, worst: { ...judged, matrix, plan }, loss };
  };
  let all = await surveyOne(0);
  for (let matrix = 1; matrix < names.length; matrix++) {
    const one = await surveyOne(matrix);
    const { peak, peakMatrix } = one.peak > all.peak ? one : all;
    const [worse, better] = worstPlanFirst(one.worst.severity, all.worst.severity) < 0 ? [one, all] : [all, one];
    all = { peak, peakMatrix, worst: worse.worst, loss: worse.loss ?? better.loss };
  }
  return all;
}
