import { ALONE, listIn, roomForTunnels, tunnelsOf, TunnelWriter, withChanges } from "@sentinel/model";
import type { FlowTable, PackedFailure, PackedSpares } from "@sentinel/model";
import type { Network, Tunnel } from "@sentinel/proto";
import { largestOf } from "./baseline/rates.ts";
import { PathSets } from "./engine/path-sets.ts";
import { NONE } from "./engine/path-tree.ts";
import type { Split } from "./failure/split-search.ts";
import { Graph } from "./graph.ts";
import type { Settings } from "./options.ts";
import { UsedTunnels } from "./unused-spares.ts";

/** Cases are solved in so many rounds at most, and each but the last may add tunnels. Most cases need one or two. */
export const MOST_ROUNDS = 5;

/** A switch splits a flow in 256ths. Rounding to those would undo a split into parts thinner than two of them. */
const THINNEST_PART = 2 / 256;

/** All tunnels of each flow that has gained any. */
export type ChangedFlows = ReadonlyMap<number, readonly Tunnel[]>;

/** The spares and splits that flows gain for the sake of failure cases. Neither changes the load on any link. */
export class ExtraTunnels {
  /** All tunnels of each flow that a case has asked more for, last to first. A path's rate is its weight. */
  private readonly held = new PathSets();
  /** By path of `held`. */
  private readonly idOf: number[] = [];
  /** The flows that have gained a tunnel, as a list and by flow. */
  private readonly grown: number[] = [];
  private readonly isGrown: Uint8Array;
  private readonly flows: FlowTable;
  private readonly settings: Settings;
  /** Only where tunnels must be disjoint. */
  private readonly graph: Graph | undefined;
  private readonly lastBaselineId: number;
  private lastId: number;

  constructor(network: Network, flows: FlowTable, settings: Settings) {
    this.flows = flows;
    this.settings = settings;
    this.graph = settings.disjointTunnels ? new Graph(network) : undefined;
    this.isGrown = new Uint8Array(flows.flowRate.length);
    this.lastBaselineId = this.lastId = largestOf(flows.tunnelId);
  }

  tunnelsOf(flow: number): Tunnel[] {
    const { held, idOf } = this;
    if (this.isGrown[flow] === 0) return tunnelsOf(this.flows, flow);
    return this.pathsOf(flow).map((path) => ({ id: idOf[path], links: held.linksOf(path), weight: held.rate[path] }));
  }

  /** A copy, which later changes leave alone. */
  changed(): ChangedFlows {
    return new Map(this.grown.map((flow) => [flow, this.tunnelsOf(flow)]));
  }

  /** Whether a flow has gained a tunnel since `changed` returned `before`. */
  hasGrown(flow: number, before: ChangedFlows): boolean {
    return this.isGrown[flow] === 1 && this.held.countOf(flow) !== before.get(flow)?.length;
  }

  /** Returns whether the flow had the room. */
  split({ flow, tunnelId, parts: asked }: Split): boolean {
    const tunnels = this.tunnelsOf(flow);
    const whole = tunnels.find(({ id }) => id === tunnelId)?.weight ?? 0;
    const parts = Math.min(asked, this.settings.maxTunnels - tunnels.length + 1, Math.round(whole / THINNEST_PART));
    if (parts < 2) return false;
    this.hold(flow);
    // The parts take the place of the tunnel among the others, so all are written anew.
    for (const path of this.held.pathsOf(flow)) this.held.remove(flow, path);
    for (const { id, weight, links } of tunnels)
      for (let part = 0, count = id === tunnelId ? parts : 1; part < count; part++)
        this.append(flow, part === 0 ? id : ++this.lastId, weight / count, Int32Array.from(links), 0, links.length);
    this.noteGrown(flow);
    return true;
  }

  /** Returns which of its flow's tunnels takes the path of a spare from now on, or undefined if the limits allow none. */
  addSpare({ flow: flows, start, links }: PackedSpares, at: number): number | undefined {
    const { graph, held } = this;
    const flow = flows[at];
    this.hold(flow);
    const known = held.find(flow, links, start[at], start[at + 1]);
    if (known !== NONE) return held.countFrom(known) - 1;
    const count = held.countOf(flow);
    if (count >= this.settings.maxTunnels) return undefined;
    if (graph) {
      const spare = listIn(links, start[at], start[at + 1]);
      if (held.pathsOf(flow).some((path) => graph.shareCircuit(held.linksOf(path), spare))) return undefined;
    }
    this.append(flow, ++this.lastId, 0, links, start[at], start[at + 1]);
    this.noteGrown(flow);
    return count;
  }

  /** Removes the spares that no case uses, and fits the cases' weights to the tunnels that are left. */
  dropUnused(cases: readonly PackedFailure[]): PackedFailure[] {
    const { held, grown } = this;
    const used = new UsedTunnels(this.isGrown.length, grown, (flow) => held.countOf(flow));
    for (const { reweights } of cases) used.addCase(reweights);
    this.lastId = this.lastBaselineId;
    for (const flow of grown) this.keepUsed(flow, used);
    return cases.map((failure) => ({ ...failure, reweights: used.fitted(failure.reweights) }));
  }

  /** All flows, with the tunnels that they have now. */
  table(crew = ALONE): FlowTable {
    const { held } = this;
    const flows = Int32Array.from(this.grown).sort();
    const writer = new TunnelWriter(roomForTunnels(flows.length, held.pathLimit, held.liveLinks));
    flows.forEach((flow) => {
      this.writeFrom(held.first[flow], writer);
      writer.endFlow();
    });
    return withChanges(this.flows, { flows, tunnels: writer.columns }, undefined, crew);
  }

  private keepUsed(flow: number, used: UsedTunnels): void {
    const { held, idOf } = this;
    for (let path = held.first[flow], ordinal = held.countOf(flow) - 1, following; path !== NONE; path = following) {
      following = held.next[path];
      if (held.rate[path] > 0) used.add(flow, ordinal);
      if (used.has(flow, ordinal--)) this.lastId = Math.max(this.lastId, idOf[path]);
      else held.remove(flow, path);
    }
  }

  /** Adds a tunnel after those that come before it in its flow. */
  private writeFrom(path: number, writer: TunnelWriter): void {
    const { held } = this;
    if (path === NONE) return;
    this.writeFrom(held.next[path], writer);
    writer.addTunnel(this.idOf[path], held.rate[path], held.links, held.start[path], held.end[path]);
  }

  private pathsOf(flow: number): number[] {
    return this.held.pathsOf(flow).reverse();
  }

  /** Copies a flow's tunnels from the baseline, unless that is done. Many plans never need the room for them. */
  private hold(flow: number): void {
    const { held } = this;
    const { flowRate, tunnelStart, tunnelId, tunnelWeight, linkStart, links } = this.flows;
    if (held.first.length === 0) held.reset(flowRate.length);
    if (held.first[flow] !== NONE || this.isGrown[flow] === 1) return;
    for (let at = tunnelStart[flow]; at < tunnelStart[flow + 1]; at++)
      this.append(flow, tunnelId[at], tunnelWeight[at], links, linkStart[at], linkStart[at + 1]);
  }

  private append(flow: number, id: number, weight: number, links: Int32Array, start: number, end: number): void {
    const path = this.held.add(flow, links, start, end);
    this.held.rate[path] = weight;
    this.idOf[path] = id;
  }

  private noteGrown(flow: number): void {
    if (this.isGrown[flow] === 0) this.grown.push(flow);
    this.isGrown[flow] = 1;
  }
}
