import type { Flow, Network, Tunnel, WholeFailure, WholePlan } from "@sentinel/proto";
import type { CaseResult } from "../failure/solve-case.ts";
import { Graph } from "../graph.ts";
import type { Settings } from "../options.ts";

/**
 * Grants what failure cases asked for, as far as the limits allow. The load on every link stays as it was, and a flow
 * that gets nothing stays the same object.
 */
export function addExtraTunnels(
  network: Network,
  flows: readonly Flow[],
  requests: readonly CaseResult[],
  { maxTunnels, disjointTunnels }: Settings,
): Flow[] {
  const graph = new Graph(network);
  const extended = [...flows];
  let lastId = flows.reduce((last, { tunnels }) => tunnels.reduce((most, { id }) => Math.max(most, id), last), 0);

  const splitIds = new Set<number>();
  for (const { flow, tunnelId, parts: asked } of requests.flatMap(({ splits }) => splits)) {
    const parts = Math.min(asked, maxTunnels - extended[flow].tunnels.length + 1);
    if (parts < 2 || splitIds.has(tunnelId)) continue;
    splitIds.add(tunnelId);
    const split = ({ id, links, weight }: Tunnel): Tunnel[] =>
      Array.from({ length: parts }, (_, part) => ({
        id: part === 0 ? id : ++lastId,
        links: [...links],
        weight: weight / parts,
      }));
    const tunnels = extended[flow].tunnels.flatMap((tunnel) => (tunnel.id === tunnelId ? split(tunnel) : [tunnel]));
    extended[flow] = { ...extended[flow], tunnels };
  }

  for (const { flow, links } of requests.flatMap(({ spares }) => spares).sort((a, b) => b.rateMbps - a.rateMbps)) {
    const { tunnels } = extended[flow];
    const clashes = tunnels.some((tunnel) =>
      disjointTunnels ? graph.shareCircuit(tunnel.links, links) : tunnel.links.join() === links.join(),
    );
    if (clashes || tunnels.length >= maxTunnels) continue;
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
