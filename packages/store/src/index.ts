export { baselineIn, Baselines, bodyRecordOf, planOptionsFrom } from "./baselines.ts";
export { Lease } from "./lease.ts";
export { checkName, demandsIn, demandsRecordOf, existing, Networks } from "./networks.ts";
export type { NetworkWrite, StoredNetwork } from "./networks.ts";
export { Plans, type PlannerState } from "./plans.ts";
export { fromRecord, toRecord } from "./record.ts";
export { Runs } from "./runs.ts";
