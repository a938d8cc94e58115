export type { Answers } from "./model.ts";
export { networkSize, sizeText, type NetworkSize } from "./network-size.ts";
export { summarisePacked, summarisePlan, type PlanSummary } from "./plan-summary.ts";
export { writeReport } from "./write.ts";
