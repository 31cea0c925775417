// The weighted triplet loss, from section 2.2.1 of Ristani's thesis. Each sample of a batch is an anchor in turn. Its
// positives are the other samples of that person, and its negatives are those of everyone else.
import type { Tensor2D } from '@tensorflow/tfjs-core';
import type { TensorFlow } from './tensorflow.js';

export type LossName = 'adaptive' | 'batch-hard';

export interface LossSettings {
  name: LossName;
  /** m in equation 2.1. */
  margin: number;
  /** T in equation 2.4. Lower puts more of the adaptive weight on the hardest samples. */
  temperature: number;
}

/** Added to a sample's hardness to give it no weight. */
const EXCLUDED = -1e9;
/** Keeps the gradient finite where two samples coincide. */
const LEAST_SQUARED_DISTANCE = 1e-4;

/**
 * One of the two sums of equation 2.1, for each anchor: the weighted mean of `hardness` over its positives or its
 * negatives, and that mean's derivative by each hardness. Hardness is the distance for a positive, and minus the
 * distance for a negative.
 */
function weightedMean(
  tf: TensorFlow,
  hardness: Tensor2D,
  isMember: (anchor: number, other: number) => boolean,
  { name, temperature }: LossSettings,
): { mean: Tensor2D; derivative: Tensor2D } {
  const [count] = hardness.shape;
  const mask = new Float32Array(count * count).map((_, at) =>
    isMember(Math.floor(at / count), at % count) ? 0 : EXCLUDED,
  );
  const masked = tf.add<Tensor2D>(hardness, tf.tensor2d(mask, hardness.shape));
  // Adaptive weights are a softmax (equation 2.4). Batch-hard gives all weight to the hardest (equations 2.2 and 2.3).
  const weights =
    name === 'adaptive'
      ? tf.softmax(tf.div<Tensor2D>(masked, temperature))
      : tf.cast(tf.oneHot(tf.argMax(masked, 1), count) as Tensor2D, 'float32');
  const mean = tf.sum<Tensor2D>(tf.mul(weights, hardness), 1, true);
  if (name !== 'adaptive') return { mean, derivative: weights };
  // The softmax depends on the hardness too, which adds a term to the derivative.
  return { mean, derivative: tf.mul(weights, tf.add(1, tf.div(tf.sub(hardness, mean), temperature))) };
}

/**
 * The loss as a mean over the anchors, and its gradient by the embeddings. Each row needs a positive and a negative.
 * Call it inside `tf.tidy`. The gradient is written out, because tfjs-core alone computes none under Node.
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
  // Equation 2.1. The negatives' mean is already negated.
  const losses = tf.relu(tf.add(tf.add(positive.mean, negative.mean), settings.margin));

  // The chain rule: first by each distance, then by the two embeddings that it joins.
  const byDistance = tf.mul(
    tf.sub(positive.derivative, negative.derivative),
    tf.div(tf.step(losses), people.length),
  );
  const pairWeights = tf.div<Tensor2D>(tf.add(byDistance, tf.transpose(byDistance)), distances);
  const gradient = tf.sub<Tensor2D>(
    tf.mul(tf.sum(pairWeights, 1, true), embeddings),
    tf.matMul(pairWeights, embeddings),
  );
  return { loss: tf.mean(losses).dataSync()[0], gradient };
}
