import { DisjointSets, groupByLabel } from '../../../math/disjoint-sets.js';

/** Bounds the clustering problems of a dense crowd. A person who is cut in two is mended a level up. */
const MAX_GROUP_SIZE = 400;

/** Single-linkage agglomeration: merges the two closest groups until `groupCount` are left. */
export function spaceTimeGroups<Point extends { centreX: number; centreY: number }>(
  points: readonly Point[],
  groupCount: number,
): Point[][] {
  const xs = Float64Array.from(points, (point) => point.centreX);
  const ys = Float64Array.from(points, (point) => point.centreY);
  // Those merges are the edges of the minimum spanning tree, shortest first. This is Prim's method.
  const squared = new Float64Array(points.length).fill(Infinity);
  const nearest = new Int32Array(points.length);
  const waiting = Int32Array.from(points.keys());
  for (let count = points.length - 1; count > 0; count--) {
    const added = waiting[count];
    let next = 0;
    for (let i = 0; i < count; i++) {
      const point = waiting[i];
      const distance = (xs[point] - xs[added]) ** 2 + (ys[point] - ys[added]) ** 2;
      if (distance < squared[point]) {
        squared[point] = distance;
        nearest[point] = added;
      }
      if (squared[point] < squared[waiting[next]]) next = i;
    }
    [waiting[next], waiting[count - 1]] = [waiting[count - 1], waiting[next]];
  }
  const edges = waiting.subarray(0, -1).sort((a, b) => squared[a] - squared[b]);
  const sets = new DisjointSets(points.length);
  for (const point of edges.subarray(0, Math.max(0, points.length - groupCount))) {
    sets.join(point, nearest[point], MAX_GROUP_SIZE);
  }
  return groupByLabel(points, (index) => sets.rootOf(index));
}
