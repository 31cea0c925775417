// The ways in which one detector gets exported. Each works, or is refused with its true cause.
import { describe, expect, test } from 'vitest';
import { Detector } from '../../../agent/detect/detector.js';
import { readFloat16, toFloat16Bits } from '../../../agent/detect/float16.js';
import { openOnnxSession } from '../../../agent/detect/onnx-session.js';
import { InputError } from '../../../protocol/input-error.js';
import type { DetectorSettings } from '../../../protocol/site/vision-settings.js';
import { ELEMENT_TYPES, type ElementType, OnnxGraph, type Shape } from '../../../scripts/onnx-graph.js';
import { scratchFolder } from '../../support/baton.js';
import { FEEDS, markerGraph, markerImage, saveModel } from '../../support/marker-detector.js';
import { oldRuntime } from '../../support/old-runtime.js';

const [WIDTH, HEIGHT] = [160, 128];
const CELLS = 20 * 16 + 10 * 8 + 5 * 4;
const PERSON = [100, 50, 70, 90];
/** Of class 0, as centre and size or as corners. */
const FORKLIFT = [12, 12, 14, 14];

interface Export {
  layout?: 'yolov5' | 'yolov8' | 'yolov10' | 'yolox' | 'rtdetr';
  shape?: Shape;
  input?: ElementType;
  output?: ElementType;
  fractions?: boolean;
  metadata?: Record<string, string>;
}

/** The marker is class 2 of 3. The other pictures of a batch each hold a false person. */
function exported({ layout = 'yolov8', shape = [1, 3, HEIGHT, WIDTH], ...kind }: Export) {
  const feed = layout === 'yolox' ? FEEDS.rawBgr : kind.input === 'uint8' ? FEEDS.rawRgb : FEEDS.unitRgb;
  const { graph, op, centred, corners, score, table } = markerGraph(shape, feed, kind.input);
  const inUnits = (box: (string | number)[]) =>
    box.map((px, at) => (kind.fractions ? op('Div', px, at % 2 ? HEIGHT : WIDTH) : px));
  const tableOf = (person: (string | number)[]) => {
    const [box, other] = [inUnits(person), inUnits(FORKLIFT)];
    if (layout === 'yolov10' || layout === 'rtdetr')
      return table(300, { 0: [...other, 0.95, 0], 1: [...box, score, 2] });
    if (layout !== 'yolov8')
      return table(layout === 'yolox' ? CELLS : 3 * CELLS, {
        3: [...other, 1, 0.95, 0, 0],
        7: [...box, 1, 0, 0, score],
      });
    const rows = table(CELLS, { 3: [...other, 0.95, 0, 0], 7: [...box, 0, 0, score] });
    return graph.node('Transpose', [rows], { perm: [0, 2, 1] });
  };
  const rest = Array.from({ length: (Number(shape[0]) || 1) - 1 }, () => tableOf([20, 40, 30, 50]));
  const batch = graph.node('Concat', [tableOf(layout === 'yolov10' ? corners : centred), ...rest], {
    axis: 0,
  });
  const { output = 'float32', metadata = { names: "{0: 'forklift', 1: 'helmet', 2: 'person'}" } } = kind;
  graph.output('output', graph.node('Cast', [batch], { to: ELEMENT_TYPES[output] }), ['n', 'a', 'b'], output);
  Object.assign(graph.metadata, metadata);
  return graph;
}

async function detect(kind: Export, settings: DetectorSettings = {}, graph = exported(kind)) {
  const warnings: string[] = [];
  const detector = await Detector.open(
    { model: saveModel(graph, scratchFolder()), layout: kind.layout ?? 'yolov8', ...settings },
    { folder: '.', threads: 1, warn: (text) => warnings.push(text) },
  );
  const { count, boxes } = await detector.detect(markerImage(320, 180, PERSON));
  // One pixel of the input is two of the frame.
  const isPerson = (index: number) => PERSON.every((px, at) => Math.abs(boxes[4 * index + at] - px) <= 2.5);
  const found = Array.from({ length: count }, (_, index) => (isPerson(index) ? 'person' : 'other'));
  return { found, warnings };
}

describe.each(['yolov5', 'yolov8', 'yolov10', 'yolox', 'rtdetr'] as const)('%s', (layout) => {
  test.each<Export>([
    {},
    { input: 'float16', output: 'float16' },
    { output: 'float16' },
    { input: 'uint8' },
    { input: 'uint8', shape: [1, HEIGHT, WIDTH, 3] },
    { input: 'float16', shape: ['batch', HEIGHT, WIDTH, 3] },
    { shape: [4, 3, HEIGHT, WIDTH], output: 'float16' },
    ...(layout === 'yolox' ? [] : [{ fractions: true }]),
  ])('exported with %j finds the person alone', async (kind) => {
    const { found, warnings } = await detect({ layout, ...kind });
    expect(found).toEqual(['person']);
    expect(warnings).toEqual(kind.shape?.[0] === 4 ? [expect.stringMatching(/4 times the work/)] : []);
  });
});

test('a runtime that tells nothing of its inputs takes the same exports', async () => {
  const kind: Export = { input: 'uint8', shape: [2, HEIGHT, WIDTH, 3] };
  expect((await detect(kind, { runtime: oldRuntime() })).found).toEqual(['person']);
});

describe('class names', () => {
  test.each([
    { names: `['fork, lift', "driver's cab", 'Person']` },
    { class_names: '{"0": "car", "1": "bicycle", "2": "pedestrian"}' },
    { labels: 'car\nbicycle\npeople\n' },
  ] as Record<string, string>[])('are read from %j', async (metadata) => {
    expect(await detect({ metadata })).toEqual({ found: ['person'], warnings: [] });
  });

  test('may make several classes people', async () => {
    const metadata = { names: "{0: 'man', 1: 'dog', 2: 'woman'}" };
    expect((await detect({ metadata })).found).toEqual(['other', 'person']);
  });

  test.each([
    {},
    { names: "{0: 'class0', 1: 'class1', 2: 'class2'}" },
    { classes: '3' },
    { names: '{[*a' },
  ] as Record<string, string>[])('leave class 0 as the person with %j', async (metadata) => {
    expect(await detect({ metadata })).toEqual({ found: ['other'], warnings: [] });
  });

  test("give way to the user's class, with a warning", async () => {
    expect(await detect({}, { personClass: 0 })).toEqual({
      found: ['other'],
      warnings: [expect.stringMatching(/class 0 is "forklift", and people are class 2/)],
    });
    const metadata = { names: "['cart', 'shelf', 'shopper']" };
    expect(await detect({ metadata }, { personClass: 2 })).toEqual({ found: ['person'], warnings: [] });
  });
});

describe('a refusal names the cause', () => {
  function taking(...inputs: [Shape, ElementType?][]) {
    const graph = new OnnxGraph();
    const [first] = inputs.map(([shape, type], index) => graph.input(`in${index}`, shape, type));
    graph.output('output', first, ...inputs[0]);
    return graph;
  }

  test.each<[RegExp, OnnxGraph, DetectorSettings?]>([
    [
      /no class is named as a person: it has "car", "bus", "van"/,
      exported({ metadata: { names: 'car,bus,van' } }),
    ],
    [/output is quantised to uint8/, exported({ output: 'uint8' })],
    [/picture is int8/, taking([[1, 3, 64, 64], 'int8'])],
    [/does not have 3 channels: it takes in0 float32 \[1, 1, 64, 64\]/, taking([[1, 1, 64, 64]])],
    [/no input is a batch of pictures/, taking([[3, 64, 64]])],
    [/batch is over 64/, taking([[1000, 3, 64, 64]])],
    [/more than a picture and its size/, taking([[1, 3, 64, 64]], [[1, 2]], [[1, 2]])],
    [/looks like yolov10/, exported({ layout: 'yolov10' })],
    [/looks like yolov10 or rtdetr/, exported({ layout: 'yolov10', fractions: true })],
    [/looks like rtdetr/, exported({ layout: 'rtdetr', fractions: true }), { layout: 'yolov10' }],
  ])('%s', async (message, graph, settings = {}) => {
    const error = await detect({}, settings, graph).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

test("float16 is ONNX Runtime's, for every value", async () => {
  const graph = new OnnxGraph();
  graph.output('wide', graph.node('Cast', [graph.input('half', ['n'], 'float16')], { to: 1 }), ['n']);
  const { session, Tensor } = await openOnnxSession(saveModel(graph, scratchFolder()));
  const bits = Uint16Array.from({ length: 1 << 16 }, (_, at) => at);
  const half = Object.defineProperty(new Tensor('float16', bits), 'data', { value: bits });
  const wide = (await session.run({ half })).wide.data as Float32Array;
  const read = readFloat16(bits, new Float32Array(bits.length));
  expect(bits.filter((at) => !Object.is(read[at], wide[at]))).toHaveLength(0);
  const finite = bits.filter((at) => Number.isFinite(wide[at]) && at !== 0x8000);
  expect(finite.filter((at) => toFloat16Bits(wide[at] * (1 - 1e-4)) !== at)).toHaveLength(0);
});
