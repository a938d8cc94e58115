// What `import ... from "sentinel"` gives. All of it stays as it is in later releases, so add with care.
export { Agent, type AgentEvent, type AgentOptions, type AgentStatus, type Installation } from "@sentinel/agent";
export { availability, upgrade } from "@sentinel/capacity";
export type { Availability, AvailabilityOptions, Upgrade, UpgradeOptions } from "@sentinel/capacity";
export { readNetwork, readPlan, writePlan, type NetworkInput, type ReadNetworkOptions } from "@sentinel/formats";
export { verdictOf, whatIf } from "@sentinel/model";
export type { FlowLoss, Outage, OutageState, PlanOptions, Series } from "@sentinel/model";
export { SentinelError, type Demand, type ErrorCode, type Failure, type Flow, type Network } from "@sentinel/proto";
export type { Risk, Verdict, WholeFailure, WholePlan, WholeVerdict } from "@sentinel/proto";
export * as api from "@sentinel/proto/api";
export { ClusterClient } from "@sentinel/runtime/client";
export { joinPlan, streamOf, withDemands } from "@sentinel/runtime/pieces";
export { planNetwork } from "@sentinel/te";
