export type { FailureKind } from "./cables.ts";
export { ClusterController, withFreshDatapathIds } from "./experiment/cluster-controller.ts";
export { runExperiment, type LabRun } from "./experiment/experiment.ts";
export { LocalController } from "./experiment/local-controller.ts";
export { busiestCircuit, Workload } from "./experiment/workload.ts";
export { isLost, outageMs } from "./outage.ts";
export { findProgram, missingPackages } from "./requirements.ts";
export { Testbed, type TestbedOptions } from "./testbed.ts";
export { Traffic, type SentPacket, type Stream } from "./traffic.ts";
