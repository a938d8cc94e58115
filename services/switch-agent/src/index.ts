// Released from here, so they stay. Import them from the agent's own package. The service is in service.ts.
export { Agent } from "@sentinel/agent";
export type {
  AgentEvent,
  AgentOptions,
  AgentStatus,
  FlowHealth,
  Installation,
  SwitchStatus,
  TroubledFlow,
} from "@sentinel/agent";
