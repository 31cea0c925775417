// Checks the polygons of a camera's `ignore` and `zones`. The page for drawing them uses this too.
import { areaOf, crossesItself, type Polygon } from '../math/polygon.js';

/** A corner may lie a little outside the picture, to take in its edge. */
const MOST_OUTSIDE = 0.5;
const LEAST_AREA = 1e-7;
const MAX_NAME_CHARACTERS = 100;

export function polygonFault(polygon: Polygon): string | undefined {
  const corners = new Set(polygon.map((point) => point.join())).size;
  if (corners < 3)
    return `too few points: a polygon takes three that differ, and this has ${corners}. Add more.`;
  const outside = polygon.findIndex((point) =>
    point.some((value) => value < -MOST_OUTSIDE || value > 1 + MOST_OUTSIDE),
  );
  if (outside >= 0)
    return `point ${outside + 1} seems to be in pixels. Divide its x and y by the frame's width and height.`;
  if (crossesItself(polygon)) return "the polygon's sides cross. List its points in order round the edge.";
  if (areaOf(polygon) < LEAST_AREA) return "the polygon's points are in a line. Spread them round the place.";
  return undefined;
}

export function zoneNameProblem(name: string): string | undefined {
  if (name === '') return 'it is empty';
  if (/[\p{Cc}\p{Cs}\u2028\u2029]/u.test(name)) return 'it holds a control character';
  if (name === '__proto__') return 'it is reserved';
  return name.length > MAX_NAME_CHARACTERS ? `it is over ${MAX_NAME_CHARACTERS} characters long` : undefined;
}
