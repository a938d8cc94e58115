import { listIn, withTunnels } from "@sentinel/model";
import type { FlowTable, PackedFailure, PackedSpares, TunnelSlice } from "@sentinel/model";
import type { Network, Tunnel } from "@sentinel/proto";
import type { Split } from "./failure/split-search.ts";
import { Graph } from "./graph.ts";
import type { Settings } from "./options.ts";
import { dropUnused } from "./unused-spares.ts";

/** Cases are solved in so many rounds at most, and each but the last may add tunnels. Most cases need one or two. */
export const MOST_ROUNDS = 5;

/** All tunnels of each flow that has gained any. */
export type ChangedFlows = ReadonlyMap<number, readonly Tunnel[]>;

/** Its links stay where they are: in the baseline, or among the spares of a case. */
interface HeldTunnel extends Required<TunnelSlice> {
  readonly links: Int32Array;
}

const linksOf = ({ links, start, end }: HeldTunnel): number[] => listIn(links, start, end);
const tunnelOf = (held: HeldTunnel): Tunnel => ({ id: held.id, links: linksOf(held), weight: held.weight });

function isSamePath(a: HeldTunnel, b: HeldTunnel): boolean {
  if (a.end - a.start !== b.end - b.start) return false;
  for (let hop = 0; hop < a.end - a.start; hop++) if (a.links[a.start + hop] !== b.links[b.start + hop]) return false;
  return true;
}

/** The spares and splits that flows gain for the sake of failure cases. Neither changes the load on any link. */
export class ExtraTunnels {
  /** Only of the flows that have gained any. */
  private readonly held = new Map<number, HeldTunnel[]>();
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

  tunnelsOf(flow: number): Tunnel[] {
    return this.heldBy(flow).map(tunnelOf);
  }

  /** A copy, which later changes leave alone. */
  changed(): ChangedFlows {
    return new Map(Array.from(this.held.keys(), (flow) => [flow, this.tunnelsOf(flow)]));
  }

  /** Whether a flow has gained a tunnel since `changed` returned `before`. */
  hasGrown(flow: number, before: ChangedFlows): boolean {
    return this.held.get(flow)?.length !== before.get(flow)?.length;
  }

  /** Returns whether the flow had the room. */
  split({ flow, tunnelId, parts: asked }: Split): boolean {
    const tunnels = this.heldBy(flow);
    const parts = Math.min(asked, this.settings.maxTunnels - tunnels.length + 1);
    if (parts < 2) return false;
    const split = (whole: HeldTunnel): HeldTunnel[] =>
      Array.from({ length: parts }, (_, part) => ({
        ...whole,
        id: part === 0 ? whole.id : ++this.lastId,
        weight: whole.weight / parts,
      }));
    this.held.set(
      flow,
      tunnels.flatMap((tunnel) => (tunnel.id === tunnelId ? split(tunnel) : [tunnel])),
    );
    return true;
  }

  /** Returns which of its flow's tunnels takes the path of a spare from now on, or undefined if the limits allow none. */
  addSpare({ flow, start, links }: PackedSpares, at: number): number | undefined {
    const { graph } = this;
    const tunnels = this.heldBy(flow[at]);
    const spare = { id: this.lastId + 1, weight: 0, links, start: start[at], end: start[at + 1] };
    const known = tunnels.findIndex((tunnel) => isSamePath(tunnel, spare));
    if (known >= 0) return known;
    const clashes = graph && tunnels.some((tunnel) => graph.shareCircuit(linksOf(tunnel), linksOf(spare)));
    if (clashes || tunnels.length >= this.settings.maxTunnels) return undefined;
    this.lastId = spare.id;
    this.held.set(flow[at], tunnels);
    return tunnels.push(spare) - 1;
  }

  /** Removes the spares that no case uses, and fits the cases' weights to the tunnels that are left. */
  dropUnused(cases: readonly PackedFailure[]): PackedFailure[] {
    const fitted = dropUnused(
      this.flows.flowRate.length,
      this.held,
      cases.map(({ reweights }) => reweights),
    );
    this.lastId = this.lastBaselineId;
    for (const tunnels of this.held.values()) for (const { id } of tunnels) this.lastId = Math.max(this.lastId, id);
    return cases.map((failure, at) => ({ ...failure, reweights: fitted[at] }));
  }

  /** All flows, with the tunnels that they have now. */
  table(): FlowTable {
    return withTunnels(this.flows, this.held);
  }

  private heldBy(flow: number): HeldTunnel[] {
    const held = this.held.get(flow);
    if (held) return held;
    const { tunnelStart, tunnelId, tunnelWeight, linkStart, links } = this.flows;
    const own = [];
    for (let at = tunnelStart[flow]; at < tunnelStart[flow + 1]; at++)
      own.push({ id: tunnelId[at], weight: tunnelWeight[at], links, start: linkStart[at], end: linkStart[at + 1] });
    return own;
  }
}
