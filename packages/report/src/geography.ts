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
const MOST_CUTS_TRIED = 8;

/** The longitudes at the two ends of a link. */
export type Span = readonly [number, number];

const turn = (degrees: number): number => ((degrees % 360) + 360) % 360;

/** Cuts the globe between two switches: where the fewest links cross, and then where there is most room. */
function bandOf(locations: readonly Location[], links: readonly Span[]): { middle: number; span: number } {
  const sorted = locations.map(({ x }) => x).sort((a, b) => a - b);
  const gaps = sorted
    .map((from, at) => ({ from, width: (sorted.at(at + 1) ?? sorted[0] + 360) - from }))
    .sort((a, b) => b.width - a.width)
    .slice(0, MOST_CUTS_TRIED)
    .map(({ from, width }) => {
      const cut = from + width / 2;
      const crossing = links.filter(([a, b]) => Math.abs(turn(a - cut) - turn(b - cut)) > 180).length;
      return { middle: cut + 180, span: 360 - width, crossing };
    });
  return gaps.reduce((a, b) => (b.crossing < a.crossing ? b : a));
}

/** A projection that fits the locations into a square, and the countries around them (Natural Earth, public domain). */
export function mapAround(
  locations: readonly Location[],
  links: readonly Span[],
  side: number,
): { project: (location: Location) => Point; land: string | undefined } {
  const degrees = ({ x, y }: Location): [number, number] => [x, Math.max(-MOST_LATITUDE, Math.min(MOST_LATITUDE, y))];
  const { middle, span } = bandOf(locations, links);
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
