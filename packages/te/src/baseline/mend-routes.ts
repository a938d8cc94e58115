// Where nearly all traffic can take shortest paths, a change seldom needs a search. The old routes stay, a flow that has
// lost its own takes a shortest path, and two bounds prove that no search could do much better.
import { peakOf, tableLoads, roomForTunnels, TunnelWriter } from "@sentinel/model";
import type { FlowTable, PackedBaseline, PlanOptions, TunnelColumns } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { FIRM_SHARPNESS, LinkPrices, priceOfLoad } from "../engine/link-prices.ts";
import { LowerBound, type Priceable } from "../engine/lower-bound.ts";
import { PathTree } from "../engine/path-tree.ts";
import { Graph } from "../graph.ts";
import { settingsFrom } from "../options.ts";
import { byIngress, completeDemands, type DemandTable } from "./demands.ts";
import { EarlierRoutes, type Routes } from "./earlier-routes.ts";
import { LENGTH_SLACK } from "./keep-routes.ts";
import { BASELINE_GAP } from "./route-baseline.ts";

/** The demands, each on its cheapest path. */
class CheapestPaths implements Priceable {
  private readonly demands: DemandTable;
  private readonly tree: PathTree;
  private readonly start: Int32Array;
  private readonly flows: Int32Array;

  constructor(graph: Graph, demands: DemandTable) {
    this.demands = demands;
    this.tree = new PathTree(graph);
    ({ start: this.start, flows: this.flows } = byIngress(demands, graph.switchCount));
  }

  /** `visit` is given each flow that has a path, with the tree of its ingress. */
  leastCost(linkPrices: Float64Array, visit?: (flow: number, tree: PathTree) => void): number {
    const { tree, start, flows } = this;
    const { egress, rateMbps } = this.demands;
    let sum = 0;
    for (let root = 0; root < start.length - 1; root++) {
      if (start[root + 1] > start[root]) tree.grow(root, linkPrices);
      for (let slot = start[root]; slot < start[root + 1]; slot++) {
        const flow = flows[slot];
        if (!tree.reaches(egress[flow])) continue;
        sum += rateMbps[flow] * tree.distance[egress[flow]];
        visit?.(flow, tree);
      }
    }
    return sum;
  }
}

interface MendedBaseline extends PackedBaseline {
  /** What `countKept` would say, at no cost. */
  readonly keptCount: number;
}

/**
 * The earlier routes, mended for a changed network or matrix, if their peak is provably within 0.1% of the least and
 * their length within 1%. Undefined otherwise, and where flows are pinned or a link is overloaded: those need
 * `routeSteadily`. The earlier routes must have been made under the same options.
 */
export function mendRoutes(
  network: Network,
  offered: DemandTable,
  options: PlanOptions,
  previous: Routes,
): MendedBaseline | undefined {
  if (offered.pins) return undefined;
  const graph = new Graph(network, settingsFrom(options).metric);
  const demands = completeDemands(network, graph, offered);
  const { ingress: flowIngress, egress: flowEgress, rateMbps: flowRate } = demands;
  const flowPinned = new Uint8Array(flowRate.length);
  const earlier = new EarlierRoutes({ network, flows: { flowIngress, flowEgress, flowPinned } }, previous);

  const cheapest = new CheapestPaths(graph, demands);
  const newPaths = new Map<number, number[]>();
  const leastLength = cheapest.leastCost(graph.length, (flow, tree) => {
    // A flow without traffic counts for nothing in the length, so it would keep a detour for ever.
    if (flowRate[flow] === 0 || !earlier.isWhole(flow)) newPaths.set(flow, tree.linksTo(flowEgress[flow]));
  });
  const { tunnels, notCopied } = tunnelsFor(flowRate.length, earlier, newPaths, previous.flows);
  const flows = { flowIngress, flowEgress, flowRate, flowPinned, ...tunnels };

  const prices = new LinkPrices(graph);
  prices.load.set(tableLoads(network, flows));
  const { maxUtilization, peakLink } = peakOf(prices.load, graph.capacityMbps);
  if (maxUtilization > 1 || priceOfLoad(prices.load, graph.length) > leastLength * (1 + LENGTH_SLACK)) return undefined;
  const bound = new LowerBound(graph.linkCount);
  const peak = prices.peak();
  prices.reprice(peak, FIRM_SHARPNESS, 1);
  bound.raise(cheapest, prices, peak, BASELINE_GAP);
  if (!bound.proves(peak, BASELINE_GAP)) return undefined;
  const baseline = { maxUtilization, lowerBound: Math.min(bound.value, maxUtilization), peakLink };
  const keptCount = flowRate.length - notCopied.filter((flow) => !earlier.isUnchanged(flow, flows)).length;
  return { network, flows, baseline, keptCount };
}

function tunnelsFor(
  flowCount: number,
  earlier: EarlierRoutes,
  newPaths: ReadonlyMap<number, readonly number[]>,
  { tunnelId, links }: FlowTable,
): { tunnels: TunnelColumns; notCopied: number[] } {
  const inPlace = newPaths.size === 0 && earlier.tunnelsInPlace();
  if (inPlace) return { tunnels: inPlace, notCopied: [] };
  let hopCount = links.length;
  for (const path of newPaths.values()) hopCount += path.length;
  const writer = new TunnelWriter(roomForTunnels(flowCount, tunnelId.length + newPaths.size, hopCount));
  const notCopied = [];
  for (let flow = 0, lastId = 0; flow < flowCount; flow++) {
    const path = newPaths.get(flow);
    if (path) writer.addTunnel(++lastId, 1, path, 0, path.length);
    if (!path && earlier.isWhole(flow)) lastId = earlier.copyTunnels(flow, writer, lastId);
    else notCopied.push(flow);
    writer.endFlow();
  }
  return { tunnels: writer.written(), notCopied };
}
