export type { FailureKind } from "./cables.ts";
export { isLost, outageMs } from "./outage.ts";
export { findProgram, missingPackages } from "./requirements.ts";
export { Testbed, type TestbedOptions } from "./testbed.ts";
export { Traffic, type SentPacket, type Stream } from "./traffic.ts";
