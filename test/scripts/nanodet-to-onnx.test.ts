import '@tensorflow/tfjs-backend-wasm';
import { loadGraphModelSync } from '@tensorflow/tfjs-converter';
import * as tf from '@tensorflow/tfjs-core';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DEFAULT_FLOAT_MODEL } from '../../agent/detect/detector.js';
import { openOnnxSession } from '../../agent/detect/onnx-session.js';
import { HEADS, TFJS_GRAPH, TFJS_WEIGHTS } from '../../scripts/nanodet-to-onnx.js';

const SIDE = 416;

test('the built detector gives what the TF.js original gives', async () => {
  const pixels = Float32Array.from({ length: 3 * SIDE * SIDE }, (_, at) => {
    const [x, y] = [at % SIDE, Math.floor(at / SIDE)];
    return 2 * Math.sin(x / 17 + Math.cos(y / 41)) * Math.cos((x * y) / 9000);
  });
  const shape = [1, 3, SIDE, SIDE];
  await tf.setBackend('wasm');
  const weights = new Uint8Array(readFileSync(TFJS_WEIGHTS)).buffer;
  const original = loadGraphModelSync([JSON.parse(readFileSync(TFJS_GRAPH, 'utf8')), weights]);
  const heads = original.execute(tf.tensor(pixels, shape), HEADS) as tf.Tensor[];
  const expected = heads
    .flatMap((head) => tf.reshape(head, [-1, 124]).arraySync() as number[][])
    .flatMap((cell) => [1 / (1 + Math.exp(-cell[0])), ...cell.slice(80)]);

  const { session, Tensor } = await openOnnxSession(DEFAULT_FLOAT_MODEL);
  const { output } = await session.run({ image: new Tensor('float32', pixels, shape) });
  expect(output.dims).toEqual([1, 52 ** 2 + 26 ** 2 + 13 ** 2, 45]);
  const worst = expected.reduce(
    (most, value, at) => Math.max(most, Math.abs(value - Number(output.data[at]))),
    0,
  );
  expect(worst).toBeLessThan(1e-3);
});
