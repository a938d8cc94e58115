import type { Baseline, Flow, Network } from "@sentinel/proto";

/** Less than this share of a link's baseline load is rounding, not traffic. */
export const DUST = 1e-12;

/** A network with its baseline, before any failure is planned. */
export interface RoutedNetwork {
  readonly network: Network;
  readonly flows: Flow[];
  readonly baseline: Baseline;
}

export interface Peak {
  readonly maxUtilization: number;
  /** The first of the fullest links. Undefined when no link carries traffic. */
  readonly peakLink: number | undefined;
}

/** Mbit/s on each link with no failure. */
export function baselineLoads(network: Network, flows: readonly Flow[]): Float64Array {
  const loadMbps = new Float64Array(network.links.length);
  for (const { rateMbps, tunnels } of flows)
    for (const { links, weight } of tunnels) for (const link of links) loadMbps[link] += rateMbps * weight;
  return loadMbps;
}

export function peakOf(loadMbps: Float64Array, capacityMbps: Float64Array): Peak {
  let maxUtilization = 0;
  let peakLink: number | undefined;
  for (let link = 0; link < loadMbps.length; link++) {
    const utilization = loadMbps[link] / capacityMbps[link];
    if (utilization > maxUtilization) {
      maxUtilization = utilization;
      peakLink = link;
    }
  }
  return { maxUtilization, peakLink };
}

/** Rounding in the sums must not fail a plan that sits exactly on a limit. */
export const exceeds = (peak: number, limit: number): boolean => peak > limit * (1 + 1e-9);
