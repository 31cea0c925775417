// Small ONNX detectors that really look at their input: each finds the one rectangle of MARKER's colour.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type ElementType, OnnxGraph, type Shape } from '../../scripts/onnx-graph.js';

export const MARKER = [220, 100, 20];
export const MARKER_SCORE = 0.9;

/** What each family's own code feeds its model for a pixel. */
export const FEEDS = {
  unitRgb: (rgb: number[]) => rgb.map((level) => level / 255),
  rawRgb: (rgb: number[]) => rgb,
  rawBgr: (rgb: number[]) => rgb.toReversed(),
  standardBgr: ([r, g, b]: number[]) => [(b - 103.53) / 57.375, (g - 116.28) / 57.12, (r - 123.675) / 58.395],
};

/** A graph with arithmetic on single numbers, and the marker's edges in pixels of the input. */
export function markerGraph(shape: Shape, feed = FEEDS.unitRgb, type: ElementType = 'float32') {
  const graph = new OnnxGraph();
  type Value = string | number;
  const tensor = (value: Value) => (typeof value === 'number' ? graph.floats([1], [value]) : value);
  const op = (name: string, ...values: Value[]) => graph.node(name, values.map(tensor));
  const asFloat = (value: string) => graph.node('Cast', [value], { to: 1 });
  const planes = (offset: number) => graph.floats([1, 3, 1, 1], feed(MARKER.map((level) => level + offset)));
  let image = graph.input('images', shape, type);
  if (type !== 'float32') image = asFloat(image);
  if (shape[3] === 3) image = graph.node('Transpose', [image], { perm: [0, 3, 1, 2] });
  if (Number(shape[0]) > 1) image = graph.node('Gather', [image, graph.integers([1], [0])]);
  const inRange = asFloat(op('And', op('Greater', image, planes(-40)), op('Less', image, planes(40))));
  const mask = graph.node('ReduceMin', [inRange], { axes: [1] });
  const edges = (axes: number[]) => {
    const profile = graph.node('ReduceMax', [mask], { axes, keepdims: 0 });
    const [first, last] = [0, 1].map((end) => graph.node('ArgMax', [profile], { select_last_index: end }));
    return [asFloat(first), op('Add', asFloat(last), 1)];
  };
  const [[left, right], [top, bottom]] = [edges([0, 1, 2]), edges([0, 1, 3])];
  const mean = (a: Value, b: Value) => op('Div', op('Add', a, b), 2);
  return {
    graph,
    op,
    corners: [left, top, right, bottom],
    centred: [mean(left, right), mean(top, bottom), op('Sub', right, left), op('Sub', bottom, top)],
    score: op('Mul', graph.node('ReduceMax', [mask], { keepdims: 0 }), MARKER_SCORE),
    /** [1, rowCount, columns], zero but for the rows given. */
    table(rowCount: number, rows: Record<number, Value[]>) {
      const parts = Object.entries(rows).map(([at, values]) => {
        const isRow = Array.from({ length: rowCount }, (_, row) => Number(row === Number(at)));
        const row = graph.node(
          'Concat',
          values.map((value) => op('Add', value, 0)),
          { axis: 0 },
        );
        return op('Mul', graph.floats([1, rowCount, 1], isRow), row);
      });
      return op('Sum', ...parts);
    },
  };
}

export function saveModel(graph: OnnxGraph, folder: string) {
  const path = join(folder, 'marker.onnx');
  writeFileSync(path, graph.encode());
  return path;
}

/** Detector settings for a marker model that takes any size. */
export function markerDetector(folder: string) {
  const { graph, corners, score, table } = markerGraph([1, 3, 'height', 'width']);
  graph.output('output', table(300, { 0: [...corners, score, 0] }), [1, 300, 6]);
  return { model: saveModel(graph, folder), layout: 'yolov10' as const };
}

/** A grey picture with the marker at left, top, width and height. */
export function markerImage(widthPx: number, heightPx: number, box?: number[]) {
  const rgb = new Uint8Array(3 * widthPx * heightPx).fill(90);
  const [left, top, width, height] = box ?? [0, 0, 0, 0];
  for (let y = top; y < top + height; y++)
    for (let x = left; x < left + width; x++) rgb.set(MARKER, 3 * (y * widthPx + x));
  return { widthPx, heightPx, rgb };
}
