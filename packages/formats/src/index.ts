export { checkDemands, checkNetwork, circuitsInField, fieldFault, pairKey } from "./messages.ts";
export { readPlan } from "./plan/read.ts";
export { writePlan } from "./plan/write.ts";
export { parseDelayMs, parseRateMbps } from "./quantities.ts";
export { readDemands, readNetwork, type NetworkInput, type ReadNetworkOptions } from "./read-network.ts";
export { checkOutput, replaceFile } from "./replace-file.ts";
export { circuitsNamed } from "./circuit-names.ts";
export { didYouMean } from "./suggest.ts";
