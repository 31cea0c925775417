// Gradient descent on the linear map from features to embeddings, under the triplet loss.
import type { AdamOptimizer, Tensor2D, Variable } from '@tensorflow/tfjs-core';
import type { AppearanceModel } from '../trained-describer.js';
import type { TensorFlow } from './tensorflow.js';
import { tripletLoss, type LossName } from './triplet-loss.js';

/** Embeddings are scaled to this length in the loss, so that the thesis's m = 1 and T = 1 (section 2.3) suit them. */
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
  // The scaling fixes an embedding's length, so only the part of the gradient at right angles to it counts.
  const tangential = tf.sub(gradient, tf.mul(directions, tf.sum(tf.mul(gradient, directions), 1, true)));
  return { loss, gradient: tf.matMul(tf.transpose(features), tf.mul(tangential, tf.div(RADIUS, lengths))) };
}

/** Adam on the weights of the map. */
export class MapOptimiser {
  private readonly weights: Variable;
  private readonly optimiser: AdamOptimizer;

  /** Disposes of `start`. */
  constructor(
    private readonly tf: TensorFlow,
    private readonly mean: Float32Array,
    start: Tensor2D,
    private readonly loss: LossName,
  ) {
    // The map's scale changes no embedding. With a typical weight of 1, the learning rate is a share of a weight.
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
