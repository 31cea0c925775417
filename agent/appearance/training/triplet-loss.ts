import type { Tensor2D } from '@tensorflow/tfjs-core';
import type { TensorFlow } from './tensorflow.js';

export type LossName = 'adaptive' | 'batch-hard';

export interface LossSettings {
  name: LossName;
  margin: number;
  /** Lower puts more of the adaptive weight on the hardest samples. */
  temperature: number;
}

const EXCLUDED = -1e9;
/** Keeps the gradient finite where two samples coincide. */
const LEAST_SQUARED_DISTANCE = 1e-4;

/**
 * For each anchor, the weighted mean of `hardness` over its members, and that mean's derivative by each hardness.
 * The adaptive weights are a softmax, so they have a derivative too.
 */
function weightedMean(
  tf: TensorFlow,
  hardness: Tensor2D,
  isMember: (anchor: number, other: number) => boolean,
  { name, temperature }: LossSettings,
): { mean: Tensor2D; slope: Tensor2D } {
  const [count] = hardness.shape;
  const mask = new Float32Array(count * count).map((_, at) =>
    isMember(Math.floor(at / count), at % count) ? 0 : EXCLUDED,
  );
  const masked = tf.add<Tensor2D>(hardness, tf.tensor2d(mask, hardness.shape));
  const weights =
    name === 'adaptive'
      ? tf.softmax(tf.div<Tensor2D>(masked, temperature))
      : tf.cast(tf.oneHot(tf.argMax(masked, 1), count) as Tensor2D, 'float32');
  const mean = tf.sum<Tensor2D>(tf.mul(weights, hardness), 1, true);
  if (name !== 'adaptive') return { mean, slope: weights };
  return { mean, slope: tf.mul(weights, tf.add(1, tf.div(tf.sub(hardness, mean), temperature))) };
}

/**
 * The weighted triplet loss of Ristani's thesis (equations 2.1 to 2.4), as a mean over anchors, and its gradient by
 * the embeddings. Each row needs another of its person and one of someone else. Call it inside `tf.tidy`.
 * The gradient is written out because tfjs-core alone has none under Node.
 */
export function tripletLoss(
  tf: TensorFlow,
  embeddings: Tensor2D,
  people: readonly number[],
  settings: LossSettings,
): { loss: number; gradient: Tensor2D } {
  const squares = tf.sum<Tensor2D>(tf.square(embeddings), 1, true);
  const products = tf.matMul(embeddings, tf.transpose(embeddings));
  const squaredDistances = tf.sub(tf.add(squares, tf.transpose(squares)), tf.mul(products, 2));
  const distances = tf.sqrt(tf.maximum<Tensor2D>(squaredDistances, LEAST_SQUARED_DISTANCE));

  const positive = weightedMean(tf, distances, (a, b) => a !== b && people[a] === people[b], settings);
  const negative = weightedMean(tf, tf.neg(distances), (a, b) => people[a] !== people[b], settings);
  const losses = tf.relu(tf.add(tf.add(positive.mean, negative.mean), settings.margin));

  const byDistance = tf.mul(tf.sub(positive.slope, negative.slope), tf.div(tf.step(losses), people.length));
  const pulls = tf.div<Tensor2D>(tf.add(byDistance, tf.transpose(byDistance)), distances);
  const gradient = tf.sub<Tensor2D>(tf.mul(tf.sum(pulls, 1, true), embeddings), tf.matMul(pulls, embeddings));
  return { loss: tf.mean(losses).dataSync()[0], gradient };
}
