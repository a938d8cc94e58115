export { readPlan } from "./plan/read.ts";
export { writePlan } from "./plan/write.ts";
export { parseDelayMs, parseRateMbps } from "./quantities.ts";
export { readNetwork, type NetworkInput, type ReadNetworkOptions } from "./read-network.ts";
export { checkOutput } from "./replace-file.ts";
export { circuitsNamed } from "./circuit-names.ts";
export { didYouMean } from "./suggest.ts";
