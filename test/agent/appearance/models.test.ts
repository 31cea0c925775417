import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createDescriber } from '../../../agent/appearance/create-describer.js';
import { modelFeatures } from '../../../agent/appearance/default-describer.js';
import { readAppearanceModel, writeAppearanceModel } from '../../../agent/appearance/model-file.js';
import { descriptorOf } from '../../../agent/appearance/trained-describer.js';
import { runFeed } from '../../../agent/vision/run-feed.js';
import { Random } from '../../../math/random.js';
import { InputError } from '../../../protocol/input-error.js';
import type { Observation } from '../../../protocol/observation.js';
import { loadSite } from '../../../files/load-site.js';
import { OnnxGraph, type Shape } from '../../../scripts/onnx-graph.js';
import { scratchFolder } from '../../support/baton.js';
import { jpegOf, paint, paintPerson, summaryOf } from '../../support/crops.js';
import { oldRuntime } from '../../support/old-runtime.js';

function randomModel(seed: number) {
  const random = new Random(seed);
  const values = (length: number) => Float32Array.from({ length }, () => random.normal(0, 0.01));
  return { mean: values(modelFeatures.length), weights: values(4 * modelFeatures.length) };
}

/** Gives the mean of each channel over the upper and the lower half: R, R, G, G, B, B. */
function poolingModel(input: Shape, [height, width] = [256, 128]) {
  const graph = new OnnxGraph();
  let image = graph.input('images', input);
  if (input[3] === 3) image = graph.node('Transpose', [image], { perm: [0, 3, 1, 2] });
  const half = [height / 2, width];
  const pooled = graph.node('AveragePool', [image], { kernel_shape: half, strides: half });
  graph.output('features', graph.node('Flatten', [pooled]), [input[0], 6]);
  return graph.encode();
}

function passingModel(shape: Shape) {
  const graph = new OnnxGraph();
  graph.output('same', graph.input('images', shape), shape);
  return graph.encode();
}

function open(name: string, content: Uint8Array | string, runtime?: string) {
  const folder = scratchFolder();
  writeFileSync(join(folder, name), content);
  return createDescriber({ appearance: name, folder, detector: { runtime } });
}

const near = (values: number[], digits: number) =>
  values.map((value) => expect.closeTo(value / Math.hypot(...values), digits));

describe('a trained model', () => {
  function savedText() {
    const path = join(scratchFolder(), 'model.json');
    writeAppearanceModel(path, randomModel(1), {});
    expect(readAppearanceModel(path)).toEqual(randomModel(1));
    return readFileSync(path, 'utf8');
  }

  it('maps the features less their mean, also when saved with a byte order mark and CRLF', async () => {
    const describer = await open('model.json', `\uFEFF${savedText().replaceAll('\n', '\r\n')}`);
    const { mean, weights } = randomModel(1);
    const features = await summaryOf(modelFeatures, paintPerson(1, 1));
    const expected = [0, 1, 2, 3].map((j) =>
      features.reduce((sum, x, i) => sum + (x - mean[i]) * weights[4 * i + j], 0),
    );
    expect([...(await summaryOf(describer, paintPerson(1, 1)))]).toEqual(near(expected, 5));
  });

  it('is named after its weights', () => {
    expect(descriptorOf(randomModel(1))).not.toBe(
      descriptorOf({ ...randomModel(1), weights: randomModel(2).weights }),
    );
  });

  it.each<[string, (text: string) => string, RegExp]>([
    ['cut short', (text) => text.slice(0, 2000), /damaged or cut short/],
    ['altered', (text) => text.replace(/"weights": "..../, '"weights": "AAAA'), /damaged/],
    ['newer', (text) => text.replace('"version": 1', '"version": 2'), /version 2.*Upgrade/],
    [
      'for other features',
      (text) => text.replace('fine-stripes-1', 'other'),
      /features that this Baton lacks/,
    ],
    ['something else', () => '{"name":"street"}', /not an appearance model/],
  ])('that is %s is refused', async (_, change, message) => {
    const opening = open('model.json', change(savedText()));
    await expect(opening).rejects.toThrow(InputError);
    await expect(opening).rejects.toThrow(message);
  });
});

describe.each(['stock', 'old'])('an ONNX model on the %s runtime', (kind) => {
  const runtime = () => (kind === 'old' ? oldRuntime() : undefined);

  it.each<[Shape, [number, number]?]>([
    [[1, 3, 256, 128]],
    [['batch', 3, 'height', 'width']],
    [
      [4, 3, 128, 64],
      [128, 64],
    ],
    [
      [1, 128, 64, 3],
      [128, 64],
    ],
  ])("of input %j is fed the box in RGB, with ImageNet's scaling", async (shape, size) => {
    const describer = await open('reid.onnx', poolingModel(shape, size), runtime());
    const frame = paint(300, 400, (x, y) => (x < 100 ? [0, 0, 0] : y < 228 ? [255, 51, 0] : [0, 102, 204]));
    const [means, deviations] = [
      [0.485, 0.456, 0.406],
      [0.229, 0.224, 0.225],
    ];
    const expected = [1, 0, 0.2, 0.4, 0, 0.8].map((value, i) => (value - means[i >> 1]) / deviations[i >> 1]);
    expect([...(await summaryOf(describer, frame, [120, 100, 90, 256]))]).toEqual(near(expected, 3));
  });

  it('is named after its content, not its file', async () => {
    const [fixed, free] = [poolingModel([1, 3, 256, 128]), poolingModel(['n', 3, 256, 128])];
    const { name } = await open('a.onnx', fixed);
    expect((await open('b.ONNX', fixed)).name).toBe(name);
    expect((await open('a.onnx', free)).name).not.toBe(name);
  });

  it.each([
    ['a grey input', passingModel([1, 1, 256, 128]), /its input is float32 \[1, 1, 256, 128\]/],
    ['no vector out', passingModel([1, 3, 16, 8]), /its output is float32 \[1, 3, 16, 8\]/],
    ['other bytes', 'version https://git-lfs', /not a usable ONNX model/],
  ])('with %s is refused', async (_, content, message) => {
    const opening = open('reid.onnx', content, runtime());
    await expect(opening).rejects.toThrow(InputError);
    await expect(opening).rejects.toThrow(message);
  });
});

describe("a camera's feed", () => {
  /** One person stands in a short sequence that has its own detections. */
  async function watch(folder: string, appearance: string) {
    const image = paint(160, 120, (x, y) => [x, 2 * y, y < 60 ? 200 : 20]);
    const frames = Array.from({ length: 15 }, (_, i) => i + 1);
    for (const part of ['img1', 'det']) mkdirSync(join(folder, 'door', part), { recursive: true });
    for (const frame of frames)
      writeFileSync(join(folder, 'door/img1', `${frame}`.padStart(6, '0') + '.jpg'), jpegOf(image));
    writeFileSync(
      join(folder, 'door/det/det.txt'),
      frames.map((frame) => `${frame},-1,61,21,32,80,0.95\n`).join(''),
    );
    writeFileSync(
      join(folder, 'site.yaml'),
      `name: hall\nappearance: ${appearance}\ncameras:\n  door: { source: door }\n`,
    );
    writeFileSync(
      join(folder, 'door/seqinfo.ini'),
      '[Sequence]\nframeRate=10\nseqLength=15\nimWidth=160\nimHeight=120\n',
    );
    const site = loadSite(join(folder, 'site.yaml'));
    const seen: Observation[] = [];
    const listener = { observation: (one: Observation) => seen.push(one), progress() {}, notice() {} };
    const options = { firstObservationNumber: 1, keepBoxes: false, threads: 1 };
    await runFeed({ site, camera: 'door', options }, listener, new AbortController().signal);
    const describer = await createDescriber(site);
    return { sent: seen.at(-1)!.appearance!, expected: await summaryOf(describer, image, [60, 20, 32, 80]) };
  }

  it('uses the trained model that the site file names', async () => {
    const folder = scratchFolder();
    writeAppearanceModel(join(folder, 'model.json'), randomModel(1), {});
    const { sent, expected } = await watch(folder, 'model.json');
    expect(sent.descriptor).toBe(descriptorOf(randomModel(1)));
    expect([...sent.values]).toEqual(near([...expected], 1));
  });

  it('uses the ONNX model that the site file names', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'reid.onnx'), poolingModel([1, 3, 256, 128]));
    const { sent, expected } = await watch(folder, 'reid.onnx');
    expect(sent.descriptor).toMatch(/^onnx-/);
    expect([...sent.values]).toEqual(near([...expected], 1));
  });

  it('stops at a model that is missing', async () => {
    await expect(watch(scratchFolder(), 'absent.json')).rejects.toThrow(/absent\.json/);
  });
});
