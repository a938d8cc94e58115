export {
  Demand,
  Edge,
  Link,
  Location,
  Network,
  PinnedTunnel,
  Switch,
  SwitchLimits,
} from "./generated/sentinel/v1/network.js";
export {
  Backup,
  Baseline,
  Failure,
  Flow,
  Plan,
  Reweight,
  SettledState,
  TransientState,
  Tunnel,
} from "./generated/sentinel/v1/plan.js";
export { SentinelError, type ErrorCode } from "./error.ts";
export { PLAN_FORMAT_VERSION, type WholeFailure, type WholePlan } from "./whole-plan.ts";
