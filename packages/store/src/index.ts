export { baselineIn, Baselines, bodyRecordOf, planOptionsFrom, type BaselineHead } from "./baselines.ts";
export { Lease } from "./lease.ts";
export { checkName, demandsIn, demandsRecordOf, existing, Networks } from "./networks.ts";
export type { NetworkWrite, StoredNetwork } from "./networks.ts";
export { isSamePlan, Plans, type PlannerState } from "./plans.ts";
export { fromRecord, toRecord } from "./record.ts";
export { Runs, type Run } from "./runs.ts";
