export { checkMemory } from "./limits.ts";
export { nativeText, writeNetwork, type Settled } from "./native/write.ts";
export { MATRIX_SUMMARIES, type ReadDemandsOptions, type ReadNetworkOptions } from "./options.ts";
export { WRITE_PIECES } from "./plan/pieces.ts";
export { readPlan } from "./plan/read.ts";
export { isBinaryPlan, writePackedPlan, writePlan } from "./plan/write.ts";
export { parseDelayMs, parseRateMbps } from "./quantities.ts";
export { readDemands, readNetwork, type NetworkInput } from "./read-network.ts";
export type { Doubts } from "./reading.ts";
export { checkOutput, replaceFile, type Alongside } from "./replace-file.ts";
export { fileFault } from "./source.ts";

// Released from here, so they stay. Import them from the model.
export {
  checkDemands,
  checkNetwork,
  circuitsInField,
  circuitsNamed,
  didYouMean,
  fieldFault,
  pairKey,
} from "@sentinel/model";
