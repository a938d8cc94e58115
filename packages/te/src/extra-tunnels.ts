import { tunnelsOf, type FlowTable } from "@sentinel/model";
import type { Flow, Network, Reweight, Tunnel, WholeFailure, WholePlan } from "@sentinel/proto";
import type { Spare } from "./failure/solve-case.ts";
import type { Split } from "./failure/split-search.ts";
import { Graph } from "./graph.ts";
import type { Settings } from "./options.ts";

const isSamePath = (a: readonly number[], b: readonly number[]): boolean =>
  a.length === b.length && a.every((link, hop) => link === b[hop]);

/** The spares and splits that flows gain for the sake of failure cases. Neither changes the load on any link. */
export class ExtraTunnels {
  /** All tunnels of each flow that has gained any. A list is replaced, never changed. */
  readonly changed = new Map<number, readonly Tunnel[]>();
  private readonly flows: FlowTable;
  private readonly settings: Settings;
  /** Only where tunnels must be disjoint. */
  private readonly graph: Graph | undefined;
  private lastId = 0;

  constructor(network: Network, flows: FlowTable, settings: Settings) {
    this.flows = flows;
    this.settings = settings;
    this.graph = settings.disjointTunnels ? new Graph(network) : undefined;
    for (let tunnel = 0; tunnel < flows.tunnelId.length; tunnel++)
      this.lastId = Math.max(this.lastId, flows.tunnelId[tunnel]);
  }

  tunnelsOf(flow: number): readonly Tunnel[] {
    return this.changed.get(flow) ?? tunnelsOf(this.flows, flow);
  }

  /** Returns whether the flow had the room. */
  split({ flow, tunnelId, parts: asked }: Split): boolean {
    const tunnels = this.tunnelsOf(flow);
    const parts = Math.min(asked, this.settings.maxTunnels - tunnels.length + 1);
    if (parts < 2) return false;
    const split = ({ id, links, weight }: Tunnel): Tunnel[] =>
      Array.from({ length: parts }, (_, part) => ({
        id: part === 0 ? id : ++this.lastId,
        links: [...links],
        weight: weight / parts,
      }));
    this.changed.set(
      flow,
      tunnels.flatMap((tunnel) => (tunnel.id === tunnelId ? split(tunnel) : [tunnel])),
    );
    return true;
  }

  /** Returns which of the flow's tunnels takes the spare's path from now on, or undefined if the limits allow none. */
  addSpare({ flow, links }: Spare): number | undefined {
    const tunnels = this.tunnelsOf(flow);
    const known = tunnels.findIndex((tunnel) => isSamePath(tunnel.links, links));
    if (known >= 0) return known;
    const clashes = tunnels.some((tunnel) => this.graph?.shareCircuit(tunnel.links, links));
    if (clashes || tunnels.length >= this.settings.maxTunnels) return undefined;
    this.changed.set(flow, [...tunnels, { id: ++this.lastId, links, weight: 0 }]);
    return tunnels.length;
  }

  /** Removes the spares that no case gives any weight, and gives each reweight one weight for each tunnel that is left. */
  finish<Case extends { reweights: Reweight[] }>(cases: readonly Case[]): Case[] {
    /** By flow, then by tunnel. */
    const isKept = new Map([...this.changed].map(([flow, tunnels]) => [flow, tunnels.map(({ weight }) => weight > 0)]));
    for (const { reweights } of cases)
      for (const { flow, weights } of reweights) {
        const kept = isKept.get(flow);
        for (let ordinal = 0; kept && ordinal < weights.length; ordinal++) kept[ordinal] ||= weights[ordinal] > 0;
      }

    const fitted = (reweight: Reweight): Reweight => {
      const kept = isKept.get(reweight.flow);
      if (!kept) return reweight;
      const weights: number[] = [];
      for (let ordinal = 0; ordinal < kept.length; ordinal++)
        if (kept[ordinal]) weights.push(ordinal < reweight.weights.length ? reweight.weights[ordinal] : 0);
      return { flow: reweight.flow, weights };
    };
    for (const [flow, kept] of isKept)
      if (kept.includes(false))
        this.changed.set(
          flow,
          this.tunnelsOf(flow).filter((_, ordinal) => kept[ordinal]),
        );
    return cases.map((each) => ({ ...each, reweights: each.reweights.map(fitted) }));
  }
}

/** The flows with the tunnels that some have gained. The others stay the same objects. */
export function flowsWith(flows: readonly Flow[], changed: ReadonlyMap<number, readonly Tunnel[]>): Flow[] {
  const extended = [...flows];
  for (const [flow, tunnels] of changed) extended[flow] = { ...flows[flow], tunnels: [...tunnels] };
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
