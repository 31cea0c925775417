// Describes people with a user's own re-identification model, in ONNX.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { InferenceSession } from 'onnxruntime-web';
import { InputError, messageOf } from '../../protocol/input-error.js';
import { MAX_APPEARANCE_VALUES } from '../../protocol/observation.js';
import { readInputs } from '../detect/onnx-file.js';
import { openOnnxSession, type OnnxOptions } from '../detect/onnx-session.js';
import type { Describer } from './describer.js';
import { blankImage, resample } from './resample.js';
import { toUnitLength } from './unit-length.js';

/** ImageNet's statistics, which OSNet and most of its kind were trained with. */
const MEANS = [123.675, 116.28, 103.53];
const DEVIATIONS = [58.395, 57.12, 57.375];
const MAX_SIDE_PX = 1024;
const MAX_BATCH = 64;

interface InputLayout {
  shape: number[];
  widthPx: number;
  heightPx: number;
  channelsFirst: boolean;
}

function notReid(path: string, problem: string): InputError {
  return new InputError(
    `${path}: ${problem}. A re-identification model takes one float32 image, such as [1, 3, 256, 128], and gives one float32 vector of at most ${MAX_APPEARANCE_VALUES} values.`,
  );
}

function inputLayoutOf(path: string, session: InferenceSession): InputLayout {
  const inputs = session.inputMetadata ?? readInputs(readFileSync(path), session.inputNames);
  if (inputs.length !== 1) throw notReid(path, `the model has ${inputs.length} inputs`);
  const [input] = inputs;
  if (!input.isTensor) throw notReid(path, 'its input is not a float32 tensor');
  const sides = input.shape.map((side) => (typeof side === 'number' && side > 0 ? side : undefined));
  const channelsFirst = sides[3] !== 3;
  const [batch = 1] = sides;
  const [channels = 3, heightPx = 256, widthPx = 128] = channelsFirst
    ? sides.slice(1)
    : [3, sides[1], sides[2]];
  const tooLarge = batch > MAX_BATCH || Math.max(widthPx, heightPx) > MAX_SIDE_PX;
  if (input.type !== 'float32' || sides.length !== 4 || channels !== 3 || tooLarge) {
    throw notReid(path, `its input is ${input.type} [${input.shape.join(', ')}]`);
  }
  const shape = channelsFirst ? [batch, 3, heightPx, widthPx] : [batch, heightPx, widthPx, 3];
  return { shape, widthPx, heightPx, channelsFirst };
}

function standardise(rgb: Uint8Array, channelsFirst: boolean, into: Float32Array): void {
  const count = rgb.length / 3;
  const step = channelsFirst ? 1 : 3;
  for (let channel = 0; channel < 3; channel++) {
    const gain = 1 / DEVIATIONS[channel];
    const mean = MEANS[channel];
    let at = channelsFirst ? channel * count : channel;
    for (let i = channel; i < rgb.length; i += 3, at += step) into[at] = (rgb[i] - mean) * gain;
  }
}

/** An OSNet-style model. Await each `describe` before the next, since they share one input. */
export async function openOnnxDescriber(path: string, options: OnnxOptions = {}): Promise<Describer> {
  const { session, Tensor } = await openOnnxSession(path, options);
  const { shape, widthPx, heightPx, channelsFirst } = inputLayoutOf(path, session);
  const crop = blankImage(widthPx, heightPx);
  // If the model has a fixed batch size, the crop is the first of the batch and the rest stay blank.
  const pixels = new Float32Array(shape[0] * crop.rgb.length);
  const feeds = { [session.inputNames[0]]: new Tensor('float32', pixels, shape) };
  const outputName = session.outputNames[0];

  const trial = await session.run(feeds).catch((error) => {
    throw notReid(
      path,
      `it fails on an image of [${shape.join(', ')}] (${messageOf(error).trim().split('\n')[0]})`,
    );
  });
  const { type, dims, size } = trial[outputName];
  const length = size / shape[0];
  const isVector = dims.includes(length) && length > 1 && length <= MAX_APPEARANCE_VALUES;
  if (type !== 'float32' || !isVector) throw notReid(path, `its output is ${type} [${dims.join(', ')}]`);

  return {
    name: `onnx-${createHash('sha256').update(readFileSync(path)).digest('hex').slice(0, 12)}`,
    length,
    async describe(image, leftPx, topPx, boxWidthPx, boxHeightPx, into) {
      resample(image, [leftPx, topPx, boxWidthPx, boxHeightPx], crop);
      standardise(crop.rgb, channelsFirst, pixels);
      const values = ((await session.run(feeds))[outputName].data as Float32Array).subarray(0, length);
      // One crop whose values overflow must not spoil the mean over the whole observation.
      if (values.every(Number.isFinite)) into.set(toUnitLength(values));
      else into.fill(0, 0, length);
    },
    summarise: (meanOfCrops) => toUnitLength(meanOfCrops.slice(0, length)),
  };
}
