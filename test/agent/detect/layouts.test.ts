import { describe, expect, test } from 'vitest';
import { Detector } from '../../../agent/detect/detector.js';
import { InputError } from '../../../protocol/input-error.js';
import type { DetectorSettings } from '../../../protocol/site/vision-settings.js';
import { scratchFolder } from '../../support/baton.js';
import { FEEDS, MARKER_SCORE, markerGraph, markerImage, saveModel } from '../../support/marker-detector.js';

const [WIDTH, HEIGHT] = [160, 128];
const SHAPE = [1, 3, HEIGHT, WIDTH];
const CELLS = 20 * 16 + 10 * 8 + 5 * 4;
/** Column 4 of row 3 in the grid of stride 16. */
const CELL = { index: 20 * 16 + 3 * 10 + 4, column: 4, row: 3, stride: 16 };
/** Someone of another class, who must not be reported. */
const DOG = [8, 8, 14, 14];

function withTable(feed, rows: (parts) => [count: number, rows: object], transposed = false) {
  const parts = markerGraph(SHAPE, feed);
  const { graph } = parts;
  const table = parts.table(...(rows(parts) as [number, never]));
  graph.output('output', transposed ? graph.node('Transpose', [table], { perm: [0, 2, 1] }) : table, [
    1,
    'a',
    'b',
  ]);
  return graph;
}

const nanodet = (anchor: number) =>
  withTable(FEEDS.standardBgr, ({ op, corners, score }) => {
    const bins = corners.flatMap((edge, side) => {
      const fromCell = op('Sub', op('Div', edge, CELL.stride), (side % 2 ? CELL.row : CELL.column) + anchor);
      const distance = op('Mul', fromCell, side < 2 ? -1 : 1);
      // The two bins around the distance share the weight.
      const weight = (bin) => op('Max', op('Sub', 1, op('Abs', op('Sub', distance, bin))), 1e-9);
      return Array.from({ length: 8 }, (_, bin) => op('Log', weight(bin)));
    });
    return [CELLS, { [CELL.index]: [0, score, ...bins], 0: [0.95, 0, ...bins] }];
  });

const yolov8 = () =>
  withTable(
    FEEDS.unitRgb,
    ({ centred, score }) => [
      CELLS,
      { 3: [...centred, 0, 0.5], 7: [...centred, 0, score], 9: [...DOG, 0.95, 0] },
    ],
    true,
  );

/** In each, the person is class 1 of 2. */
const MODELS = {
  yolov5: () =>
    withTable(FEEDS.unitRgb, ({ op, centred, score }) => [
      3 * CELLS,
      {
        3: [...centred, 0.5, 0, 1],
        7: [...centred, 0.95, 0, op('Div', score, 0.95)],
        9: [...DOG, 1, 0.95, 0],
      },
    ]),
  yolov8,
  yolo11: yolov8,
  yolov10: () =>
    withTable(FEEDS.unitRgb, ({ corners, score }) => [
      300,
      { 0: [...DOG, 0.95, 0], 1: [...corners, score, 1] },
    ]),
  yolox: () =>
    withTable(FEEDS.rawBgr, ({ op, centred, score }) => {
      const [x, y, width, height] = centred.map((px) => op('Div', px, CELL.stride));
      const box = [op('Sub', x, CELL.column), op('Sub', y, CELL.row), op('Log', width), op('Log', height)];
      return [
        CELLS,
        { [CELL.index]: [...box, 0.95, 0, op('Div', score, 0.95)], 0: [1, 1, 0, 0, 1, 0.95, 0] },
      ];
    }),
  nanodet: () => nanodet(0.5),
  'nanodet-plus': () => nanodet(0),
  'rtdetr from Ultralytics': () =>
    withTable(FEEDS.unitRgb, ({ op, centred, score }) => {
      const fractions = centred.map((px, at) => op('Div', px, at % 2 ? HEIGHT : WIDTH));
      return [300, { 0: [0.1, 0.1, 0.1, 0.1, 0.95, 0], 1: [...fractions, 0, score] }];
    }),
  'rtdetr from its authors': () => {
    const { graph, op, corners, score, table } = markerGraph(SHAPE);
    const size = graph.node('Cast', [graph.input('orig_target_sizes', [1, 2], 'int64')], { to: 1 });
    const fractions = op(
      'Div',
      table(2, { 0: DOG, 1: corners }),
      graph.floats([4], [WIDTH, HEIGHT, WIDTH, HEIGHT]),
    );
    graph.output('scores', op('Mul', graph.floats([1, 2], [1, 1]), score), [1, 2]);
    graph.output('labels', graph.integers([1, 2], [0, 1]), [1, 2], 'int64');
    graph.output('boxes', op('Mul', fractions, graph.node('Concat', [size, size], { axis: 1 })), [1, 2, 4]);
    return graph;
  },
};

function open(name: string, settings: DetectorSettings = {}) {
  const model = saveModel(MODELS[name](), scratchFolder());
  const layout = name.split(' ')[0] as DetectorSettings['layout'];
  return Detector.open({ model, layout, personClass: 1, ...settings }, { folder: '.', threads: 1 });
}

describe.each(Object.keys(MODELS))('%s', (name) => {
  test('finds the person, and no one else, in a wide frame, a tall one and an empty one', async () => {
    const detector = await open(name);
    for (const [widthPx, heightPx, box] of [
      [320, 180, [100, 50, 70, 90]],
      [200, 256, [70, 60, 100, 120]],
    ] as const) {
      const { count, boxes, scores } = await detector.detect(markerImage(widthPx, heightPx, [...box]));
      expect(count).toBe(1);
      expect(scores[0]).toBeCloseTo(MARKER_SCORE, 4);
      // One pixel of the input is two of the frame.
      box.forEach((px, at) => expect(Math.abs(boxes[at] - px)).toBeLessThanOrEqual(2.5));
    }
    const { count, scores } = await detector.detect(markerImage(320, 180));
    expect([...scores.subarray(0, count)].filter((score) => score > 0.6)).toEqual([]);
  });
});

describe('a wrong setting is named', () => {
  const failure = (name: string, settings: DetectorSettings) =>
    open(name, settings)
      .then((detector) => detector.detect(markerImage(320, 180, [100, 50, 70, 90])))
      .catch((error) => error);

  test.each([
    ['yolov8', { layout: 'yolov5' }, /layout yolov5 does not fit: it gives \[1, 6, 420\].*looks like yolov8/],
    ['yolov5', { layout: 'yolov8' }, /looks like yolov5/],
    ['yolov5', { layout: 'yolox' }, /looks like yolov5/],
    ['yolox', { layout: 'yolov5' }, /looks like yolox/],
    ['yolox', { layout: 'nanodet' }, /layout nanodet does not fit/],
    ['nanodet', { layout: 'yolox' }, /layout yolox does not fit/],
    ['yolov10', { layout: 'yolov5' }, /looks like yolov10/],
    ['yolov10', { layout: 'rtdetr' }, /looks like yolov10/],
    ['rtdetr from Ultralytics', { layout: 'yolov10' }, /looks like rtdetr/],
    ['rtdetr from its authors', { layout: 'yolov8' }, /2 inputs.*looks like rtdetr/],
    ['yolov8', { layout: undefined }, /name this detector's layout/],
    ['yolov8', { personClass: 2 }, /it has 2 classes/],
    ['yolov8', { inputSize: [640, 640] }, /fixed at 160x128/],
  ] as [string, DetectorSettings, RegExp][])('%s with %j', async (name, settings, message) => {
    const error = await failure(name, settings);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});
