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

/** Circuits as "a=b 10", or "a>b 10" if one-way, with the reverse's capacity too if that differs. */
export function circuitsIn({ network }) {
  const byName = new Map();
  for (const link of network.links) byName.set(link.circuit, [...(byName.get(link.circuit) ?? []), link]);
  return [...byName.values()].map(([{ from, to, capacityMbps }, back]) => {
    const other = back && back.capacityMbps !== capacityMbps ? `/${back.capacityMbps}` : "";
    return `${from}${back ? "=" : ">"}${to} ${capacityMbps}${other}`;
  });
}
