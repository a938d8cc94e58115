import { scratch } from "./scratch.ts";
// The source, which the tests beside it must exercise.
import { readNetwork } from "../../packages/formats/src/read-network.ts";

/** Reads texts from files whose names say nothing of their format. */
export function readTexts(network, demands = undefined, options = {}) {
  const file = scratch();
  return readNetwork(file("net", network), { demandsFile: demands && file("demands", demands), ...options });
}

/** Links as "a>b 10 circuit" and demands as "a>b 5". */
export function outline({ network, demands }) {
  return {
    switches: network.switches.map(({ name }) => name),
    links: network.links.map(({ from, to, capacityMbps, circuit }) => `${from}>${to} ${capacityMbps} ${circuit}`),
    demands: demands.map(({ ingress, egress, rateMbps }) => `${ingress}>${egress} ${rateMbps}`),
  };
}
