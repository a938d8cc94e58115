import { largest, mean } from "@sentinel/model";
import type { Location, Network } from "@sentinel/proto";
import { below, seeded } from "@sentinel/schemes";
import { Graph, PathTree } from "@sentinel/te";
import { forceCollide, forceSimulation, forceX, forceY } from "d3-force";
import type { Point } from "./model.ts";

/** The longer side of a layout. */
const SIDE = 1000;
/** Distances are kept to this many switches, which is to all of them in most networks. */
const MOST_PIVOTS = 320;
const STRESS_PASSES = 30;

export interface Layout {
  /** By switch. y grows downwards. */
  readonly points: readonly Point[];
  readonly land?: string;
}

/** Switches go where their locations say, if a third of them have one, and otherwise where their links draw them. */
export async function layOut(network: Network): Promise<Layout> {
  const graph = twoWay(network);
  const all = network.switches.map(({ location }) => location);
  const isGeographic = 2 * all.filter((each) => each?.geographic).length >= all.filter(Boolean).length;
  const locations = all.map((each) => (each?.geographic === isGeographic ? each : undefined));
  const given = locations.filter((each) => each !== undefined);
  if (3 * given.length < locations.length || given.every(({ x, y }) => x === given[0].x && y === given[0].y))
    return { points: spreadOut(fitted(byDistances(graph))) };

  const spans = [...graph.from].flatMap((from, link) => {
    const [a, b] = [locations[from], locations[graph.to[link]]];
    return a && b ? [[a.x, b.x] as const] : [];
  });
  const map = isGeographic ? (await import("./geography.ts")).mapAround(given, spans, SIDE) : undefined;
  const project = map?.project ?? (({ x, y }: Location): Point => ({ x, y: -y }));
  const points = amongNeighbours(
    graph,
    locations.map((each) => each && project(each)),
  );
  return { points: spreadOut(map ? points : fitted(points)), land: map?.land };
}

function twoWay(network: Network): Graph {
  const reversed = network.links.map((link) => ({ ...link, from: link.to, to: link.from }));
  return new Graph({ ...network, links: [...network.links, ...reversed] });
}

/** Makes distances on the page match hops, by stochastic descent on the stress (Zheng, Pawar and Goodman, 2018). */
function byDistances(graph: Graph): Point[] {
  const random = seeded(1, "layout");
  const tree = new PathTree(graph);
  const size = graph.switchCount;
  // A term is a pair of switches and the hops between them. There are many, so they are columns.
  const most = graph.linkCount + Math.min(size, MOST_PIVOTS) * size;
  const [ones, others, hops] = [new Int32Array(most), new Int32Array(most), new Float64Array(most)];
  let [count, longest] = [0, 2];
  const addAnywhere = (a: number, b: number, apart: number): void => {
    const slot = below(count + 1, random);
    [ones[count], others[count], hops[count]] = [ones[slot], others[slot], hops[slot]];
    [ones[slot], others[slot], hops[slot]] = [a, b, apart];
    count++;
    if (apart < Infinity) longest = Math.max(longest, apart);
  };
  graph.from.forEach((a, link) => addAnywhere(a, graph.to[link], 1));
  for (let pivot = 0, pivots = Math.min(size, MOST_PIVOTS); pivot < pivots; pivot++) {
    const a = Math.floor((pivot * size) / pivots);
    tree.grow(a, graph.length);
    tree.distance.forEach((apart, b) => apart > 1 && addAnywhere(a, b, apart));
  }

  const [x, y] = [new Float64Array(size), new Float64Array(size)];
  for (let at = 0; at < size; at++) [x[at], y[at]] = [random(), random()];
  const pullAll = (step: number): void => {
    for (let term = 0; term < count; term++) {
      const a = ones[term];
      const b = others[term];
      const apart = Math.min(hops[term], longest);
      const dx = x[a] - x[b];
      const dy = y[a] - y[b];
      const pull = (Math.min(1, step / (apart * apart)) * (1 - apart / (Math.sqrt(dx * dx + dy * dy) || 1))) / 2;
      x[a] -= pull * dx;
      y[a] -= pull * dy;
      x[b] += pull * dx;
      y[b] += pull * dy;
    }
  };
  for (let pass = 0; pass < STRESS_PASSES; pass++)
    pullAll(longest ** 2 * (0.05 / longest ** 2) ** (pass / (STRESS_PASSES - 1)));
  return lyingFlat(Array.from(x, (_, at) => ({ x: x[at], y: y[at] })));
}

/** Turned so that its long axis is level, as screens are wide. */
function lyingFlat(points: readonly Point[]): Point[] {
  const centre = centreOf(points);
  const offsets = points.map(({ x, y }) => ({ x: x - centre.x, y: y - centre.y }));
  const angle =
    Math.atan2(mean(offsets.map(({ x, y }) => 2 * x * y)), mean(offsets.map(({ x, y }) => x * x - y * y))) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return offsets.map(({ x, y }) => ({ x: x * cos + y * sin, y: y * cos - x * sin }));
}

const centreOf = (points: readonly Point[]): Point => ({
  x: mean(points.map(({ x }) => x)),
  y: mean(points.map(({ y }) => y)),
});

/** A switch with no location goes between its neighbours. */
function amongNeighbours({ outStart, outLinks, to }: Graph, known: readonly (Point | undefined)[]): Point[] {
  const centre = centreOf(known.filter((point) => point !== undefined));
  const points = known.map((point) => point ?? centre);
  for (let pass = 0; pass < 100; pass++)
    known.forEach((point, at) => {
      const links = [...outLinks.subarray(outStart[at], outStart[at + 1])];
      if (!point && links.length > 0) points[at] = centreOf(links.map((link) => points[to[link]]));
    });
  return points;
}

function fitted(points: readonly Point[]): Point[] {
  const centre = centreOf(points);
  const reach = largest(points.map(({ x, y }) => Math.max(Math.abs(x - centre.x), Math.abs(y - centre.y))));
  const scale = SIDE / 2 / (reach || 1);
  return points.map(({ x, y }) => ({ x: (x - centre.x) * scale, y: (y - centre.y) * scale }));
}

/** Parts switches that would hide each other and their links, as those of one city do. */
function spreadOut(points: readonly Point[]): Point[] {
  const nodes = points.map((point) => ({ ...point }));
  forceSimulation(nodes)
    .stop()
    .force(
      "x",
      forceX((_, at) => points[at].x),
    )
    .force(
      "y",
      forceY((_, at) => points[at].y),
    )
    .force("apart", forceCollide(Math.min(18, (0.13 * SIDE) / Math.sqrt(points.length))))
    .tick(120);
  return nodes;
}
