import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Detector } from '../../../agent/detect/detector.js';
import { InputError } from '../../../protocol/input-error.js';
import { scratchFolder } from '../../support/baton.js';
import { markerDetector, markerImage } from '../../support/marker-detector.js';
import { scoreOnStreet } from '../../support/street-detections.js';

const OPTIONS = { folder: '.', threads: 1 };

test('the default detector finds the people in real video', async (context) => {
  const detector = await Detector.open({}, OPTIONS);
  const { recall, precision } = await scoreOnStreet(context, detector);
  expect(recall).toBeGreaterThan(0.8);
  expect(precision).toBeGreaterThan(0.8);
});

test('the default detector takes a frame of any shape', async () => {
  const detector = await Detector.open({}, OPTIONS);
  for (const [widthPx, heightPx] of [
    [1, 1],
    [33, 701],
    [2001, 45],
    [161, 97],
  ])
    expect((await detector.detect(markerImage(widthPx, heightPx))).count).toBe(0);
});

test('boxes found in a reduced picture are given in pixels of the frame', async () => {
  const detector = await Detector.open(markerDetector(scratchFolder()), OPTIONS);
  const { boxes } = await detector.detect(markerImage(128, 64, [10, 20, 30, 40]), {
    widthPx: 384,
    heightPx: 192,
  });
  expect([...boxes.subarray(0, 4)]).toEqual([30, 60, 90, 120]);
});

test.each([
  [{ model: 'absent.onnx', layout: 'yolov8' }, /absent\.onnx: the model cannot be read/],
  [{ model: 'text.onnx', layout: 'yolov8' }, /text\.onnx: not a usable ONNX model/],
  [{ layout: 'yolov8' }, /Name its model file too/],
  [{ runtime: 'absent' }, /detector\.runtime: .*absent does not load/],
] as const)('%j is refused', async (settings, message) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'text.onnx'), '<html>Not found</html>');
  const error = await Detector.open(settings, { folder, threads: 1 }).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('a provider that the runtime lacks is reported, and the CPU is used', async () => {
  const warnings: string[] = [];
  const settings = { ...markerDetector(scratchFolder()), providers: ['dml' as const] };
  const detector = await Detector.open(settings, { ...OPTIONS, warn: (text) => warnings.push(text) });
  expect(detector.provider).toBe(process.platform === 'win32' ? 'dml' : 'cpu');
  expect(warnings.join()).toMatch(
    process.platform === 'win32' ? /^$/ : /dml execution provider did not start/,
  );
});

test("a runtime of the user's own is loaded, and its first provider that starts is used", async () => {
  // A stand-in for an old GPU build: the stock runtime, with no metadata, answering to the name cuda.
  const folder = scratchFolder();
  mkdirSync(join(folder, 'own build'));
  writeFileSync(
    join(folder, 'own build', 'index.js'),
    `const stock = require(${JSON.stringify(createRequire(import.meta.url).resolve('onnxruntime-node'))});
    exports.Tensor = stock.Tensor;
    exports.InferenceSession = {
      async create(path, { executionProviders: [first] }) {
        if (first !== 'cuda') throw new Error('not in this build');
        const session = await stock.InferenceSession.create(path);
        return Object.defineProperty(session, 'inputMetadata', { value: undefined });
      },
    };`,
  );
  const warnings: string[] = [];
  const detector = await Detector.open(
    { ...markerDetector(folder), runtime: 'own build', providers: ['tensorrt', 'cuda', 'cpu'] },
    { folder, threads: 1, warn: (text) => warnings.push(text) },
  );
  expect(detector.provider).toBe('cuda');
  expect(warnings).toEqual([expect.stringMatching(/tensorrt .* did not start \(not in this build\)/)]);
  expect((await detector.detect(markerImage(128, 64, [10, 20, 30, 40]))).count).toBe(1);
});
