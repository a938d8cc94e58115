// The geometry of the map, in pixels.
import type { Chart, Point } from "../src/model.ts";

const LANE_WIDTH = 9;
/** However many circuits join two switches, they stay within this many lanes. */
const MOST_LANES = 5;

/** Both directions of a circuit pass through `middle`, which is off the straight line if there are others beside it. */
export interface Course {
  readonly from: Point;
  readonly middle: Point;
  readonly to: Point;
}

/** By link: how far to its right its circuit runs. */
export function laneOffsets({ links, circuits }: Chart): number[] {
  const between = new Map<string, number[]>();
  const pairOf = (link: number): string => [links[link].from, links[link].to].sort().join();
  circuits.forEach((circuit, position) => {
    const pair = pairOf(circuit.links[0]);
    between.set(pair, [...(between.get(pair) ?? []), position]);
  });
  return links.map(({ from, to, circuit }, link) => {
    const parallel = between.get(pairOf(link)) ?? [];
    const lane = (parallel.indexOf(circuit) - (parallel.length - 1) / 2) * Math.min(1, MOST_LANES / parallel.length);
    return lane * LANE_WIDTH * (from < to ? 1 : -1);
  });
}

function directionOf(from: Point, to: Point): Point & { length: number } {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  return { x: (to.x - from.x) / (length || 1), y: (to.y - from.y) / (length || 1), length };
}

export function courseOf(from: Point, to: Point, offset: number): Course {
  const { x, y } = directionOf(from, to);
  return { from, to, middle: { x: (from.x + to.x) / 2 - y * offset, y: (from.y + to.y) / 2 + x * offset } };
}

const at = ({ x, y }: Point): string => `${x.toFixed(1)} ${y.toFixed(1)}`;

export const lineAlong = ({ from, middle, to }: Course): string => `M${at(from)}L${at(middle)}L${at(to)}`;

export function arrow(from: Point, tip: Point, halfWidth: number): string {
  const { x, y, length } = directionOf(from, tip);
  const head = Math.min(length / 2, 3 + 2 * halfWidth);
  const corner = (along: number, aside: number): string =>
    at({ x: from.x + x * along - y * aside, y: from.y + y * along + x * aside });
  const side = (sign: number): string[] => [
    corner(0, sign * halfWidth),
    corner(length - head, sign * halfWidth),
    corner(length - head, sign * (halfWidth + head / 4)),
  ];
  return `M${[...side(1), at(tip), ...side(-1).reverse()].join("L")}Z`;
}

export function cross({ x, y }: Point): string {
  return `M${at({ x: x - 7, y: y - 7 })}l14 14m0 -14l-14 14`;
}

export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

export const crossBox = ({ x, y }: Point): Box => ({ x: x - 7, y: y - 7, width: 14, height: 14 });

export const overlap = (a: Box, b: Box): boolean =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
