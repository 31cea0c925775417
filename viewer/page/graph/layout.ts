// A site file has no map, so places come from its edges: pivot MDS (Brandes and Pich) for the overall shape,
// then stress descent to even out the distances. No randomness, so a site always looks the same.
import { dot } from '../../../math/vectors.js';

const MAX_PIVOTS = 40;
const POWER_STEPS = 60;
const DESCENT_STEPS = 40;
/** So that a hub with thousands of spokes does not cost their square. */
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

/** The first node makes `firstShare` of each correction, and the second the rest. */
type Pair = [first: number, second: number, distance: number, firstShare: number];

export function layOut(count: number, edges: readonly (readonly [number, number])[]): Layout {
  const parts = connectedParts(adjacency(count, edges))
    .sort((a, b) => b.nodes.length - a.nodes.length)
    .map(({ nodes, next }) => ({ nodes, ...layOutPart(next) }));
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
  const next = Array.from({ length: count }, (): number[] => []);
  for (const [first, second] of edges.filter(([a, b]) => a !== b)) {
    next[first].push(second);
    next[second].push(first);
  }
  return next;
}

/** Each with its nodes numbered afresh. */
function connectedParts(next: number[][]): { nodes: number[]; next: number[][] }[] {
  const numberInPart = new Int32Array(next.length).fill(-1);
  return next.flatMap((_, start) => {
    if (numberInPart[start] >= 0) return [];
    const nodes = [start];
    numberInPart[start] = 0;
    for (const node of nodes) {
      for (const other of next[node])
        if (numberInPart[other] < 0) numberInPart[other] = nodes.push(other) - 1;
    }
    return { nodes, next: nodes.map((node) => next[node].map((other) => numberInPart[other])) };
  });
}

function layOutPart(next: number[][]): Layout {
  const pivots = choosePivots(next);
  const [x, y] = principalPlaces(pivots.map(({ hops }) => hops));
  const pairs = next.flatMap((others, node) =>
    others.flatMap((other, at): Pair[] => [
      [node, other, 1, 0.5],
      ...others
        .slice(at + 1, at + 1 + MAX_SIBLINGS)
        .filter(() => next.length > MAX_PIVOTS)
        .map((sibling): Pair => [other, sibling, 2, 0.5]),
    ]),
  );
  // A pivot that gave way to every other node would be pushed out of line.
  const pivotShare = next.length > MAX_PIVOTS ? 0 : 0.5;
  for (const { node, hops } of pivots)
    hops.forEach((far, other) => far > 1 && pairs.push([node, other, far, pivotShare]));
  scaleToUnitEdges(x, y, next);
  reduceStress(x, y, pairs);
  scaleToUnitEdges(x, y, next);
  return squareUp(x, y, next);
}

/** Each is as far as can be from those before it. */
function choosePivots(next: number[][]): { node: number; hops: Int32Array }[] {
  const nearest = new Array<number>(next.length).fill(Infinity);
  let node = 0;
  return Array.from({ length: Math.min(MAX_PIVOTS, next.length) }, () => {
    const hops = new Int32Array(next.length).fill(-1);
    hops[node] = 0;
    const queue = [node];
    for (const at of queue) {
      for (const other of next[at]) {
        if (hops[other] >= 0) continue;
        hops[other] = hops[at] + 1;
        queue.push(other);
      }
    }
    const pivot = { node, hops };
    hops.forEach((far, other) => (nearest[other] = Math.min(nearest[other], far)));
    node = nearest.reduce((best, far, other) => (far > nearest[best] ? other : best), 0);
    return pivot;
  });
}

/** The two main axes of the doubly centred squared distances to the pivots. */
function principalPlaces(hops: Int32Array[]): Float64Array[] {
  const centred = (values: Float64Array): Float64Array => {
    const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
    return values.map((value) => value - mean);
  };
  const columns = hops.map((column) => centred(Float64Array.from(column, (far) => far * far)));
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

function scaleToUnitEdges(x: Float64Array, y: Float64Array, next: number[][]): void {
  const lengths = next.flatMap((others, a) => others.map((b) => Math.hypot(x[a] - x[b], y[a] - y[b])));
  const mean = lengths.reduce((sum, length) => sum + length, 0) / lengths.length || 1;
  for (const values of [x, y]) values.forEach((value, node) => (values[node] = value / mean));
}

function reduceStress(x: Float64Array, y: Float64Array, pairs: Pair[]): void {
  // Cameras with the same neighbours start in one place, and need a direction to part in.
  x.forEach((_, node) => {
    x[node] += 0.001 * Math.cos(2.4 * node);
    y[node] += 0.001 * Math.sin(2.4 * node);
  });
  for (let step = 0; step < DESCENT_STEPS; step++) {
    const rate = 2 * 0.01 ** (step / (DESCENT_STEPS - 1));
    for (let at = 0; at < pairs.length; at++) {
      const pair = pairs[at];
      const first = pair[0];
      const second = pair[1];
      const dx = x[first] - x[second];
      const dy = y[first] - y[second];
      const length = Math.sqrt(dx * dx + dy * dy) || 1;
      const move = (Math.min(1, rate / pair[2] ** 2) * (length - pair[2])) / length;
      x[first] -= pair[3] * move * dx;
      y[first] -= pair[3] * move * dy;
      x[second] += (1 - pair[3]) * move * dx;
      y[second] += (1 - pair[3]) * move * dy;
    }
  }
}

/** Turns the part so that most edges are level or upright, it is wider than tall, and its first node is top left. */
function squareUp(x: Float64Array, y: Float64Array, next: number[][]): Layout {
  const angles = next.flatMap((others, a) => others.map((b) => 4 * Math.atan2(y[a] - y[b], x[a] - x[b])));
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
