import { isOnGlobe } from "@sentinel/model";
import type { Location } from "@sentinel/proto";

export interface Point {
  readonly x: number | undefined;
  readonly y: number | undefined;
}

/**
 * Where a file does not say what its coordinates are, they are degrees if all can be, unless they look like a drawing's:
 * all whole, or all within 1 of the origin. Points that all coincide are placeholders.
 */
export function locationsOf(points: readonly Point[], areDegrees?: boolean): (Location | undefined)[] {
  const known = points.map(({ x, y }) => (x === undefined || y === undefined ? undefined : { x, y }));
  const given = known.filter((point) => point !== undefined);
  const differ = given.some(({ x, y }) => x !== given[0].x || y !== given[0].y);
  const values = given.flatMap(({ x, y }) => [x, y]);
  const isDrawing = values.every(Number.isInteger) || values.every((value) => Math.abs(value) <= 1);
  const geographic = (areDegrees ?? !isDrawing) && given.every(isOnGlobe);
  return known.map((point) => (point && differ ? { ...point, geographic } : undefined));
}
