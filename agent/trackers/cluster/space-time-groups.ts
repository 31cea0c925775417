// Splits an interval's detections into groups that are clustered apart (section 5.2.5.1, figure 5.13b).
import { DisjointSets, groupByLabel } from '../../../math/disjoint-sets.js';

/** Our limit, for dense crowds. If it splits a person's detections, their tracklets are joined again later. */
const MAX_GROUP_SIZE = 180;

interface Place {
  centreX: number;
  centreY: number;
}

interface TreeEdge {
  point: number;
  nearest: number;
  squaredLength: number;
}

/** Boruvka's method: each round joins every part to its nearest, which a sweep from left to right finds quickly. */
function minimumSpanningTree(places: readonly Place[]): TreeEdge[] {
  const count = places.length;
  const order = Int32Array.from(places.keys()).sort((a, b) => places[a].centreX - places[b].centreX);
  const xs = Float64Array.from(order, (point) => places[point].centreX);
  const ys = Float64Array.from(order, (point) => places[point].centreY);
  const sets = new DisjointSets(count);
  const partOf = new Int32Array(count);
  // By part: the shortest edge that leaves it.
  const least = new Float64Array(count);
  const from = new Int32Array(count);
  const to = new Int32Array(count);
  const edges: TreeEdge[] = [];
  while (edges.length < count - 1) {
    for (let i = 0; i < count; i++) partOf[i] = sets.rootOf(i);
    least.fill(Infinity);
    for (let i = 0; i < count; i++) {
      const part = partOf[i];
      for (let step = -1; step <= 1; step += 2) {
        for (let j = i + step; j >= 0 && j < count; j += step) {
          const dx = xs[j] - xs[i];
          if (dx * dx >= least[part]) break;
          if (partOf[j] === part) continue;
          const dy = ys[j] - ys[i];
          if (dx * dx + dy * dy >= least[part]) continue;
          least[part] = dx * dx + dy * dy;
          from[part] = i;
          to[part] = j;
        }
      }
    }
    for (let part = 0; part < count; part++) {
      if (partOf[part] !== part || sets.rootOf(from[part]) === sets.rootOf(to[part])) continue;
      sets.join(from[part], to[part]);
      edges.push({ point: order[from[part]], nearest: order[to[part]], squaredLength: least[part] });
    }
  }
  return edges;
}

/** Single-linkage agglomeration: merges the two closest groups until `groupCount` are left. */
export function spaceTimeGroups<Point extends Place>(
  points: readonly Point[],
  groupCount: number,
): Point[][] {
  // Those merges are the edges of the minimum spanning tree, shortest first.
  const edges = minimumSpanningTree(points).sort((a, b) => a.squaredLength - b.squaredLength);
  const sets = new DisjointSets(points.length);
  for (const { point, nearest } of edges.slice(0, Math.max(0, points.length - groupCount))) {
    sets.join(point, nearest, MAX_GROUP_SIZE);
  }
  return groupByLabel(points, (index) => sets.rootOf(index));
}
