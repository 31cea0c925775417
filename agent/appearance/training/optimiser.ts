import type { AdamOptimizer, Tensor2D, Variable } from '@tensorflow/tfjs-core';
import type { AppearanceModel } from '../trained-describer.js';
import type { TensorFlow } from './tensorflow.js';
import { tripletLoss, type LossName } from './triplet-loss.js';

/** Embeddings are scaled to this length in the loss, so that the thesis's margin and temperature of 1 suit them. */
const RADIUS = 8;

/** The loss of one batch under a linear map followed by scaling to `RADIUS`, and its gradient by the map. */
export function lossOfMap(
  tf: TensorFlow,
  features: Tensor2D,
  weights: Tensor2D,
  people: readonly number[],
  name: LossName,
): { loss: number; gradient: Tensor2D } {
  const mapped = tf.matMul(features, weights);
  const lengths = tf.sqrt(tf.add(tf.sum(tf.square(mapped), 1, true), 1e-12));
  const directions = tf.div(mapped, lengths);
  const { loss, gradient } = tripletLoss(tf, tf.mul(directions, RADIUS), people, {
    name,
    margin: 1,
    temperature: 1,
  });
  // Only the part of the gradient that turns an embedding survives the scaling.
  const turning = tf.sub(gradient, tf.mul(directions, tf.sum(tf.mul(gradient, directions), 1, true)));
  return { loss, gradient: tf.matMul(tf.transpose(features), tf.mul(turning, tf.div(RADIUS, lengths))) };
}

/** Adam on the weights of the map. */
export class Descent {
  private readonly weights: Variable;
  private readonly optimiser: AdamOptimizer;

  /** Takes over `start`. */
  constructor(
    private readonly tf: TensorFlow,
    private readonly mean: Float32Array,
    start: Tensor2D,
    private readonly loss: LossName,
  ) {
    // Scale does not change an embedding, and with a typical weight of 1 the learning rate is a share of it.
    this.weights = tf.tidy(() => tf.variable(tf.div(start, tf.sqrt(tf.mean(tf.square(start))))));
    this.optimiser = tf.train.adam();
    start.dispose();
  }

  /** Returns the batch's loss before the step. */
  step(rows: readonly Float32Array[], people: readonly number[], learningRate: number): number {
    const { tf, mean, weights } = this;
    const flat = new Float32Array(rows.length * mean.length);
    rows.forEach((row, i) => flat.set(row, i * mean.length));
    // TF.js has no schedule for Adam, but reads this field at each step.
    Object.assign(this.optimiser, { learningRate });
    return tf.tidy(() => {
      const features = tf.sub<Tensor2D>(tf.tensor2d(flat, [rows.length, mean.length]), mean);
      const { loss, gradient } = lossOfMap(tf, features, weights as Tensor2D, people, this.loss);
      this.optimiser.applyGradients([{ name: weights.name, tensor: gradient }]);
      return loss;
    });
  }

  model(): AppearanceModel {
    return { mean: this.mean, weights: Float32Array.from(this.weights.dataSync()) };
  }

  dispose(): void {
    this.optimiser.dispose();
    this.weights.dispose();
  }
}
