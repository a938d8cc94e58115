export {
  Demand,
  Edge,
  Encapsulation,
  Link,
  Location,
  Network,
  PinnedTunnel,
  Protection,
  Risk,
  Switch,
  SwitchLimits,
} from "./generated/sentinel/v1/network.js";
export {
  Backup,
  Baseline,
  CasePath,
  DeeperBackup,
  Failure,
  Flow,
  Plan,
  Reroute,
  Reweight,
  RiskPlan,
  RiskRepair,
  SettledState,
  TransientState,
  Tunnel,
} from "./generated/sentinel/v1/plan.js";
export type { PlanningOptions } from "./generated/sentinel/v1/topology.js";
export type { PlanVerdict, Verdict } from "./generated/sentinel/v1/verdict.js";
export { SentinelError, type ErrorCode } from "./error.ts";
export {
  PLAN_FORMAT_VERSION,
  planVersionFor,
  type WholeFailure,
  type WholePlan,
  type WholeRiskPlan,
  type WholeVerdict,
} from "./whole-plan.ts";
