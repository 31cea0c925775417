import { contains, type Polygon } from '../../math/polygon.js';

const EDGE = 1e-4;

/** Takes fractions of the frame. Feet outside the picture count as at its edge, where a polygon can hold them. */
export function holdsFeet(polygon: Polygon, x: number, y: number): boolean {
  return contains(polygon, Math.max(EDGE, Math.min(1 - EDGE, x)), Math.max(EDGE, Math.min(1 - EDGE, y)));
}
