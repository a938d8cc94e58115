import type { Demand, Flow, Network } from "@sentinel/proto";

/**
 * What is left to plan when circuits are out of service. Pinned tunnels across them go, and a flow that loses every
 * weighted one is routed freely. A risk keeps the circuits that are left.
 */
export function withoutCircuits(
  network: Network,
  demands: readonly Demand[],
  circuits: readonly string[],
): { network: Network; demands: Demand[] } {
  const gone = new Set(circuits);
  const survivors = [...network.links.keys()].filter((link) => !gone.has(network.links[link].circuit));
  const newPositions = new Map(survivors.map((link, position) => [link, position]));
  const protection = network.protection && {
    ...network.protection,
    risks: network.protection.risks
      .map((risk) => ({ ...risk, circuits: risk.circuits.filter((circuit) => !gone.has(circuit)) }))
      .filter((risk) => risk.circuits.length + risk.switches.length > 0),
  };
  return {
    network: { ...network, links: survivors.map((link) => network.links[link]), ...(protection && { protection }) },
    demands: demands.map((demand) => {
      if (demand.pinnedTunnels.length === 0) return demand;
      const whole = demand.pinnedTunnels
        .filter(({ links }) => links.every((link) => newPositions.has(link)))
        .map((tunnel) => ({ ...tunnel, links: tunnel.links.flatMap((link) => newPositions.get(link) ?? []) }));
      return { ...demand, pinnedTunnels: whole.some(({ weight }) => weight !== 0) ? whole : [] };
    }),
  };
}

/** The demands that a plan's flows were made from. Pinned tunnels keep the weights that the plan gave them. */
export const demandsOf = (flows: readonly Flow[]): Demand[] =>
  flows.map(({ tunnels, pinned, ...flow }) => ({ ...flow, pinnedTunnels: pinned ? tunnels : [] }));
