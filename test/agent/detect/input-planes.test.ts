import '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import { expect, test } from 'vitest';
import { InputPlanes } from '../../../agent/detect/input-planes.js';

test.each([
  [50, 37, 32, 24],
  [7, 5, 32, 20],
  [1, 9, 4, 8],
  [9, 1, 8, 4],
])(
  '%ix%i to %ix%i is the bilinear resize of TF.js, to a level',
  (widthPx, heightPx, toWidthPx, toHeightPx) => {
    const rgb = Uint8Array.from({ length: 3 * widthPx * heightPx }, (_, at) => (at * at * 37) % 256);
    const input = { widthPx: toWidthPx, heightPx: toHeightPx };
    const planes = new InputPlanes({ widthPx, heightPx }, input, input, {
      order: 'rgb',
      mean: [0, 0, 0],
      deviation: [1, 1, 1],
    });
    planes.fill({ widthPx, heightPx, rgb });
    const resized = tf.image.resizeBilinear(
      tf.tensor3d([...rgb], [heightPx, widthPx, 3]),
      [toHeightPx, toWidthPx],
      false,
      true,
    );
    const errors = tf
      .transpose(resized, [2, 0, 1])
      .dataSync()
      .map((level, at) => Math.abs(level - planes.values[at]));
    expect(Math.max(...errors)).toBeLessThan(1.5);
  },
);
