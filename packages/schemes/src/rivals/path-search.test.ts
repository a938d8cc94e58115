import { Graph, PathTree } from "@sentinel/te";
import { expect, test } from "vitest";
import { seeded } from "../random.ts";
import { PathSearch } from "./path-search.ts";

test.each(["hops", "delay"])("a search that stops early finds a shortest path by %s", (metric) => {
  const random = seeded(1, "search");
  const switches = Array.from({ length: 30 }, (_, at) => ({ name: `s${at}`, edges: [] }));
  // A ring with a few chords, so that it has both chains and forks.
  const pairs = switches.flatMap((_, at) => [[at, (at + 1) % 30], ...(at % 4 === 0 ? [[at, (at + 11) % 30]] : [])]);
  const turn = (link) => ({ ...link, from: link.to, to: link.from });
  const links = pairs
    .map(([a, b]) => ({ circuit: `${a}-${b}`, from: `s${a}`, to: `s${b}`, capacityMbps: 1, delayMs: random() }))
    .flatMap((link) => [link, turn(link)]);
  const graph = new Graph({ switches, links }, metric);
  const search = new PathSearch(graph, new Graph({ switches, links: links.map(turn) }, metric));
  const tree = new PathTree(graph);

  for (let from = 0; from < 30; from++) {
    const cost = graph.length.map((length) => (random() < 0.15 ? Infinity : length));
    tree.grow(from, cost);
    const lengthTo = (_, to) => search.shortest(from, to, cost)?.reduce((sum, link) => sum + cost[link], 0) ?? Infinity;
    expect(switches.map(lengthTo)).toEqual([...tree.distance]);
  }
});
