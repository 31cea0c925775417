// A site file has no map, so cameras are placed by its edges: pivot MDS (Brandes and Pich) for the overall shape,
// then stress descent to even out the distances. No randomness, so a site always looks the same.
import { dot } from '../../../math/vectors.js';

const MAX_PIVOTS = 40;
const POWER_STEPS = 60;
const DESCENT_STEPS = 40;
/**
 * Siblings are nodes with a common neighbour. This limit keeps a node with thousands of edges from costing
 * their square.
 */
const MAX_SIBLINGS = 8;
const PART_GAP = 1;
const SHEET_ASPECT = 1.8;

/** An edge is about 1 long. The places fill a box from the origin. */
export interface Layout {
  x: Float64Array;
  y: Float64Array;
  width: number;
  height: number;
}

/**
 * Two nodes and the distance wanted between them. The first makes `firstShare` of each correction, and the
 * second the rest.
 */
interface Pair {
  first: number;
  second: number;
  distance: number;
  firstShare: number;
}

export function layOut(count: number, edges: readonly (readonly [number, number])[]): Layout {
  const parts = connectedParts(adjacency(count, edges))
    .sort((a, b) => b.nodes.length - a.nodes.length)
    .map(({ nodes, neighbours }) => ({ nodes, ...layOutPart(neighbours) }));
  const area = parts.reduce((sum, { width, height }) => sum + (width + PART_GAP) * (height + PART_GAP), 0);
  const rowWidth = Math.max(parts[0]?.width ?? 0, Math.sqrt(area * SHEET_ASPECT));
  const sheet = { x: new Float64Array(count), y: new Float64Array(count), width: 0, height: 0 };
  let [left, top] = [0, 0];
  for (const { nodes, x, y, width, height } of parts) {
    if (left > 0 && left + width > rowWidth) [left, top] = [0, sheet.height + PART_GAP];
    nodes.forEach((node, at) => {
      sheet.x[node] = left + x[at];
      sheet.y[node] = top + y[at];
    });
    sheet.width = Math.max(sheet.width, left + width);
    sheet.height = Math.max(sheet.height, top + height);
    left += width + PART_GAP;
  }
  return sheet;
}

function adjacency(count: number, edges: readonly (readonly [number, number])[]): number[][] {
  const neighbours = Array.from({ length: count }, (): number[] => []);
  for (const [first, second] of edges.filter(([a, b]) => a !== b)) {
    neighbours[first].push(second);
    neighbours[second].push(first);
  }
  return neighbours;
}

/** The connected components, each with its nodes numbered from 0. */
function connectedParts(neighbours: number[][]): { nodes: number[]; neighbours: number[][] }[] {
  const numberInPart = new Int32Array(neighbours.length).fill(-1);
  return neighbours.flatMap((_, start) => {
    if (numberInPart[start] >= 0) return [];
    const nodes = [start];
    numberInPart[start] = 0;
    for (const node of nodes) {
      for (const other of neighbours[node])
        if (numberInPart[other] < 0) numberInPart[other] = nodes.push(other) - 1;
    }
    return { nodes, neighbours: nodes.map((node) => neighbours[node].map((other) => numberInPart[other])) };
  });
}

function layOutPart(neighbours: number[][]): Layout {
  const pivots = choosePivots(neighbours);
  const [x, y] = principalPlaces(pivots.map(({ hops }) => hops));
  const pairs = neighbours.flatMap((others, node) =>
    others.flatMap((other, at): Pair[] => [
      { first: node, second: other, distance: 1, firstShare: 0.5 },
      ...others
        .slice(at + 1, at + 1 + MAX_SIBLINGS)
        .filter(() => neighbours.length > MAX_PIVOTS)
        .map((sibling): Pair => ({ first: other, second: sibling, distance: 2, firstShare: 0.5 })),
    ]),
  );
  // In a large component the pivots are held still, since the pull of every other node would displace them.
  const pivotShare = neighbours.length > MAX_PIVOTS ? 0 : 0.5;
  for (const { node, hops } of pivots)
    hops.forEach(
      (hopCount, other) =>
        hopCount > 1 &&
        pairs.push({ first: node, second: other, distance: hopCount, firstShare: pivotShare }),
    );
  scaleToUnitEdges(x, y, neighbours);
  reduceStress(x, y, pairs);
  scaleToUnitEdges(x, y, neighbours);
  return squareUp(x, y, neighbours);
}

/**
 * Each pivot is the node farthest from the pivots before it. `hops` is its distance to every node, in edges.
 */
function choosePivots(neighbours: number[][]): { node: number; hops: Int32Array }[] {
  const nearest = new Array<number>(neighbours.length).fill(Infinity);
  let node = 0;
  return Array.from({ length: Math.min(MAX_PIVOTS, neighbours.length) }, () => {
    const hops = new Int32Array(neighbours.length).fill(-1);
    hops[node] = 0;
    const queue = [node];
    for (const at of queue) {
      for (const other of neighbours[at]) {
        if (hops[other] >= 0) continue;
        hops[other] = hops[at] + 1;
        queue.push(other);
      }
    }
    const pivot = { node, hops };
    hops.forEach((hopCount, other) => (nearest[other] = Math.min(nearest[other], hopCount)));
    node = nearest.reduce((best, hopCount, other) => (hopCount > nearest[best] ? other : best), 0);
    return pivot;
  });
}

/** The two main axes of the doubly centred squared distances to the pivots. */
function principalPlaces(hops: Int32Array[]): Float64Array[] {
  const centred = (values: Float64Array): Float64Array => {
    const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
    return values.map((value) => value - mean);
  };
  const columns = hops.map((column) => centred(Float64Array.from(column, (hopCount) => hopCount * hopCount)));
  const rows = Array.from(hops[0], (_, node) =>
    centred(Float64Array.from(columns, (column) => column[node])),
  );
  columns.forEach((column, pivot) => rows.forEach((row, node) => (column[node] = row[pivot])));
  const products = columns.map((a) => columns.map((b) => dot(a, b)));
  const axes: number[][] = [];
  for (const phase of [1, 2]) {
    let axis = columns.map((_, at) => Math.sin(phase * (at + 1)));
    for (let step = 0; step < POWER_STEPS; step++) {
      axis = products.map((row) => dot(row, axis));
      for (const earlier of axes) {
        const along = dot(axis, earlier);
        axis = axis.map((value, at) => value - along * earlier[at]);
      }
      const length = Math.hypot(...axis);
      axis = axis.map((value) => (length > 1e-6 ? value / length : 0));
    }
    axes.push(axis);
  }
  return axes.map((axis) => Float64Array.from(rows, (row) => dot(row, axis)));
}

function scaleToUnitEdges(x: Float64Array, y: Float64Array, neighbours: number[][]): void {
  const lengths = neighbours.flatMap((others, a) => others.map((b) => Math.hypot(x[a] - x[b], y[a] - y[b])));
  const mean = lengths.reduce((sum, length) => sum + length, 0) / lengths.length || 1;
  for (const values of [x, y]) values.forEach((value, node) => (values[node] = value / mean));
}

function reduceStress(x: Float64Array, y: Float64Array, pairs: Pair[]): void {
  // Cameras with the same neighbours start at the same point. A small offset lets them move apart.
  x.forEach((_, node) => {
    x[node] += 0.001 * Math.cos(2.4 * node);
    y[node] += 0.001 * Math.sin(2.4 * node);
  });
  for (let step = 0; step < DESCENT_STEPS; step++) {
    const rate = 2 * 0.01 ** (step / (DESCENT_STEPS - 1));
    for (let at = 0; at < pairs.length; at++) {
      const { first, second, distance, firstShare } = pairs[at];
      const dx = x[first] - x[second];
      const dy = y[first] - y[second];
      const length = Math.sqrt(dx * dx + dy * dy) || 1;
      const move = (Math.min(1, rate / distance ** 2) * (length - distance)) / length;
      x[first] -= firstShare * move * dx;
      y[first] -= firstShare * move * dy;
      x[second] += (1 - firstShare) * move * dx;
      y[second] += (1 - firstShare) * move * dy;
    }
  }
}

/** Turns the part so that most edges are level or upright, it is wider than tall, and its first node is top left. */
function squareUp(x: Float64Array, y: Float64Array, neighbours: number[][]): Layout {
  const angles = neighbours.flatMap((others, a) =>
    others.map((b) => 4 * Math.atan2(y[a] - y[b], x[a] - x[b])),
  );
  const total = (of: (angle: number) => number): number => angles.reduce((sum, angle) => sum + of(angle), 0);
  const turn = Math.atan2(total(Math.sin), total(Math.cos)) / 4;
  const [wide, tall] = [turn, turn + Math.PI / 2]
    .map((angle) => {
      const along = x.map((_, node) => x[node] * Math.cos(angle) + y[node] * Math.sin(angle));
      const least = along.reduce((a, b) => Math.min(a, b));
      const extent = along.reduce((a, b) => Math.max(a, b)) - least;
      const flip = along[0] - least > extent / 2;
      return { extent, places: along.map((value) => (flip ? extent - (value - least) : value - least)) };
    })
    .sort((a, b) => b.extent - a.extent);
  return { x: wide.places, y: tall.places, width: wide.extent, height: tall.extent };
}
