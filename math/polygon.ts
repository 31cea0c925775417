import type { Point } from './homography.js';

/** Its corners in order. The last is joined to the first. */
export type Polygon = readonly Point[];

/** By the even-odd rule, so it may be concave. */
export function contains(polygon: Polygon, x: number, y: number): boolean {
  let inside = false;
  for (let at = 0, before = polygon.length - 1; at < polygon.length; before = at++) {
    const a = polygon[at];
    const b = polygon[before];
    if (a[1] > y !== b[1] > y && x < a[0] + ((b[0] - a[0]) * (y - a[1])) / (b[1] - a[1])) inside = !inside;
  }
  return inside;
}

/** Positive if `c` is on one side of the line from `a` to `b`, and negative on the other. */
function turn(a: Point, b: Point, c: Point): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

export function areaOf(polygon: Polygon): number {
  return Math.abs(polygon.reduce((sum, a, at) => sum + turn([0, 0], a, polygon.at(at - 1)!), 0)) / 2;
}

/** Sides that only touch do not count. */
export function crossesItself(polygon: Polygon): boolean {
  const sides = polygon.map((corner, at) => [polygon.at(at - 1)!, corner]);
  const straddles = ([a, b]: Point[], [c, d]: Point[]): boolean => turn(a, b, c) * turn(a, b, d) < -1e-18;
  return sides.some((side, at) =>
    sides.slice(at + 2).some((other) => straddles(side, other) && straddles(other, side)),
  );
}
