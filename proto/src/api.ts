// The gRPC API. Its protos are its table of contents.
export { DESCRIPTORS_BASE64 } from "./generated/descriptors.js";
export * from "./generated/sentinel/v1/baseline_te.js";
export * from "./generated/sentinel/v1/failure_planner.js";
export * from "./generated/sentinel/v1/switch_agent.js";
export * from "./generated/sentinel/v1/topology.js";
export * from "./generated/sentinel/v1/verdict.js";
