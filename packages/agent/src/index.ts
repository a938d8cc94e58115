export { Agent, type AgentOptions } from "./agent.ts";
export { CircuitWatch, isDownBy, type HoldDownOptions } from "./circuit-watch.ts";
export type { AgentEvent } from "./events.ts";
export type { FlowHealth, TroubledFlow } from "./flow-health.ts";
export { listenForSwitches } from "./listener.ts";
export type { AgentLine } from "./log-line.ts";
export { NetworkAgent, type NetworkAgentOptions } from "./network-agent.ts";
export type { Installation } from "./rollout.ts";
export type { AgentStatus, SwitchStatus } from "./status.ts";
