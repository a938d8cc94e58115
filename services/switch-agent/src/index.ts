export { Agent, type AgentOptions } from "./agent.ts";
export type { AgentEvent } from "./events.ts";
export type { FlowHealth, TroubledFlow } from "./flow-health.ts";
export type { Installation } from "./rollout.ts";
export type { AgentStatus, SwitchStatus } from "./status.ts";
