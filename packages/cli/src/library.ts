// What `import ... from "sentinel"` gives. All of it stays as it is in later releases, so add with care.
export { readNetwork, readPlan, writePlan, type NetworkInput, type ReadNetworkOptions } from "@sentinel/formats";
export { SentinelError, type Demand, type ErrorCode, type Failure, type Flow, type Network } from "@sentinel/proto";
export type { WholeFailure, WholePlan } from "@sentinel/proto";
export * as api from "@sentinel/proto/api";
export { ClusterClient } from "@sentinel/runtime/client";
export { joinPlan, streamOf, withDemands } from "@sentinel/runtime/pieces";
export { planNetwork, whatIf, type Outage, type OutageState, type PlanOptions } from "@sentinel/te";
