import type { Flow, Network, WholeFailure, WholePlan } from "@sentinel/proto";
import type { Spare } from "../failure/spare-search.ts";
import { Graph } from "../graph.ts";
import type { Settings } from "../options.ts";

/** Adds the suggested tunnels at weight 0, those that would carry most first, as far as the limits allow. */
export function addSpares(
  network: Network,
  flows: readonly Flow[],
  spares: readonly Spare[],
  settings: Settings,
): Flow[] {
  const graph = new Graph(network);
  const extended = [...flows];
  let lastId = flows.reduce((last, { tunnels }) => tunnels.reduce((most, { id }) => Math.max(most, id), last), 0);
  for (const { flow, links } of spares.toSorted((a, b) => b.rateMbps - a.rateMbps)) {
    const { tunnels } = extended[flow];
    const clashes = tunnels.some((tunnel) =>
      settings.disjointTunnels ? graph.shareCircuit(tunnel.links, links) : tunnel.links.join() === links.join(),
    );
    if (clashes || tunnels.length >= settings.maxTunnels) continue;
    extended[flow] = { ...extended[flow], tunnels: [...tunnels, { id: ++lastId, links, weight: 0 }] };
  }
  return extended;
}

/** Removes the spares that no failure case gives any weight. Pinned ones stay. */
export function dropUnusedSpares(
  flows: readonly Flow[],
  failures: readonly WholeFailure[],
): Pick<WholePlan, "flows" | "failures"> {
  const usedIds = new Set<number>();
  for (const { flow, weights } of failures.flatMap(({ reweights }) => reweights))
    flows[flow].tunnels.forEach(({ id }, ordinal) => weights[ordinal] > 0 && usedIds.add(id));

  const isKept = ({ pinned, tunnels }: Flow, ordinal: number): boolean =>
    pinned || tunnels[ordinal].weight > 0 || usedIds.has(tunnels[ordinal].id);
  return {
    flows: flows.map((flow) =>
      flow.tunnels.length <= 1
        ? flow
        : { ...flow, tunnels: flow.tunnels.filter((_, ordinal) => isKept(flow, ordinal)) },
    ),
    failures: failures.map((failure) => ({
      ...failure,
      reweights: failure.reweights.map(({ flow, weights }) => ({
        flow,
        weights: weights.filter((_, ordinal) => isKept(flows[flow], ordinal)),
      })),
    })),
  };
}
