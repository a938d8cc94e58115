import { readFileSync } from "node:fs";
import type { Location } from "@sentinel/proto";
import { geoMercator, geoPath } from "d3-geo";
import { feature } from "topojson-client";
import type { Topology } from "topojson-specification";
import type { Point } from "./model.ts";

/** Mercator's map has no poles. */
const MOST_LATITUDE = 84;
/** Over more degrees than this, the coarse outlines are fine enough and a tenth of the size. */
const CONTINENTAL_SPAN = 70;

/** The middle and the width of the narrowest band of longitudes that holds them all. It may cross the date line. */
function bandOf(locations: readonly Location[]): { middle: number; span: number } {
  const sorted = locations.map(({ x }) => x).sort((a, b) => a - b);
  const gaps = sorted.map((from, at) => ({ from, width: (sorted.at(at + 1) ?? sorted[0] + 360) - from }));
  const widest = gaps.reduce((a, b) => (b.width > a.width ? b : a));
  return { middle: widest.from + widest.width / 2 + 180, span: 360 - widest.width };
}

/** A projection that fits the locations into a square, and the countries around them (Natural Earth, public domain). */
export function mapAround(
  locations: readonly Location[],
  side: number,
): { project: (location: Location) => Point; land: string | undefined } {
  const degrees = ({ x, y }: Location): [number, number] => [x, Math.max(-MOST_LATITUDE, Math.min(MOST_LATITUDE, y))];
  const { middle, span } = bandOf(locations);
  const projection = geoMercator()
    .rotate([-middle, 0])
    .fitSize([side, side], { type: "MultiPoint", coordinates: locations.map(degrees) })
    .clipExtent([
      [-side, -side],
      [2 * side, 2 * side],
    ]);

  // The build puts them beside the bundle.
  const file = new URL(`./countries-${span > CONTINENTAL_SPAN ? "110m" : "50m"}.json`, import.meta.url);
  const atlas = JSON.parse(readFileSync(file, "utf8")) as Topology;
  return {
    project: (location) => {
      const [x, y] = projection(degrees(location)) ?? [0, 0];
      return { x, y };
    },
    land: geoPath(projection).digits(1)(feature(atlas, atlas.objects.countries)) ?? undefined,
  };
}
