// The plug-in paths, with published weights.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createDescriber } from '../../../agent/appearance/create-describer.js';
import { readImage } from '../../../agent/appearance/crops/read-image.js';
import { Detector } from '../../../agent/detect/detector.js';
import { dot } from '../../../math/vectors.js';
import { summaryOf } from '../../support/crops.js';
import { needData } from '../../support/needs.js';
import { scoreOnStreet } from '../../support/street-detections.js';

test('YOLOX-Nano finds the people in real video', async (context) => {
  const model = needData(context, 'models', 'yolox_nano.onnx');
  const detector = await Detector.open({ model, layout: 'yolox' }, { folder: '.', threads: 1 });
  const { recall, precision } = await scoreOnStreet(context, detector);
  expect(recall).toBeGreaterThan(0.8);
  expect(precision).toBeGreaterThan(0.8);
});

test('OSNet matches real people across cameras from one crop each', async (context) => {
  const model = needData(context, 'models', 'osnet_x0_25_msmt17.onnx');
  const folder = needData(context, 'crops');
  const describer = await createDescriber({ appearance: model, folder: '.' });
  const [queries, gallery]: Float32Array[][] = [[], []];
  for (const name of readdirSync(folder).sort()) {
    if (!name.endsWith('_1.jpg')) continue;
    (name.includes('_c1_') ? queries : gallery).push(
      await summaryOf(describer, readImage(join(folder, name))),
    );
  }
  const isFirst = (query: Float32Array, own: number) =>
    gallery.every((other) => dot(query, other) <= dot(query, gallery[own]));
  // Chance would match one of the 37.
  expect(queries.filter(isFirst).length).toBeGreaterThanOrEqual(15);
});
