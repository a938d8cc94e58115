export { circuitFinder } from "./circuit-names.ts";
export { parseNumber, parseRateMbps } from "./quantities.ts";
export { readNetwork, type NetworkInput, type ReadNetworkOptions } from "./read-network.ts";
export { didYouMean } from "./suggest.ts";
