import { tunnelsOf, withTunnels, type FlowTable } from "@sentinel/model";
import type { Flow, Network, Reweight, Tunnel, WholeFailure, WholePlan } from "@sentinel/proto";
import type { Spare } from "./failure/solve-case.ts";
import type { Split } from "./failure/split-search.ts";
import { Graph } from "./graph.ts";
import type { Settings } from "./options.ts";

/** Cases are solved in so many rounds at most, and each but the last may add tunnels. Most cases need one or two. */
export const MOST_ROUNDS = 5;

type Reweighted = Pick<WholeFailure, "reweights">;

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
  private readonly lastBaselineId: number;
  private lastId = 0;

  constructor(network: Network, flows: FlowTable, settings: Settings) {
    this.flows = flows;
    this.settings = settings;
    this.graph = settings.disjointTunnels ? new Graph(network) : undefined;
    for (let tunnel = 0; tunnel < flows.tunnelId.length; tunnel++)
      this.lastId = Math.max(this.lastId, flows.tunnelId[tunnel]);
    this.lastBaselineId = this.lastId;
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

  /** Removes the spares that no case uses, and fits the cases' weights to the tunnels that are left. */
  finish<Case extends Reweighted>(cases: readonly Case[]): Case[] {
    const fitted = dropUnused(this.changed, cases);
    this.lastId = this.lastBaselineId;
    for (const tunnels of this.changed.values()) for (const { id } of tunnels) this.lastId = Math.max(this.lastId, id);
    return fitted;
  }

  /** All flows, with the tunnels that they have now. */
  table(): FlowTable {
    return withTunnels(this.flows, this.changed);
  }
}

/**
 * Takes the spares that no case gives any weight out of `tunnelsByFlow`. Returns the cases with one weight for each
 * tunnel that is left; a case that was solved before a flow gained a spare has none for it yet.
 */
function dropUnused<Case extends Reweighted>(
  tunnelsByFlow: Map<number, readonly Tunnel[]>,
  cases: readonly Case[],
): Case[] {
  /** By flow, then by tunnel. */
  const isKept = new Map<number, boolean[]>();
  tunnelsByFlow.forEach((tunnels, flow) =>
    isKept.set(
      flow,
      tunnels.map(({ weight }) => weight > 0),
    ),
  );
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
  tunnelsByFlow.forEach((tunnels, flow) => {
    const kept = isKept.get(flow);
    if (kept?.includes(false))
      tunnelsByFlow.set(
        flow,
        tunnels.filter((_, ordinal) => kept[ordinal]),
      );
  });
  return cases.map((each) => ({ ...each, reweights: each.reweights.map(fitted) }));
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
  const unpinned = new Map<number, readonly Tunnel[]>();
  flows.forEach(({ pinned, tunnels }, flow) => !pinned && tunnels.length > 1 && unpinned.set(flow, tunnels));
  const fitted = dropUnused(unpinned, failures);
  return { flows: flowsWith(flows, unpinned), failures: fitted };
}
