// The map that training starts from: principal components, then within-person whitening. This is not in the thesis,
// which starts from a pretrained network. From a few dozen people, a random start learns far less.
import type { Tensor2D } from '@tensorflow/tfjs-core';
import type { Random } from '../../../math/random.js';
import type { TensorFlow } from './tensorflow.js';

/** Of the power iteration that finds the principal components. */
const POWER_STEPS = 4;
/** Added to every within-person variance, as a share of their mean, since few people give a rough estimate. */
const SHRINKAGE = 0.5;

export function meanOf(rows: readonly Float32Array[]): Float32Array {
  const sum = new Float64Array(rows[0].length);
  for (const row of rows) for (let i = 0; i < row.length; i++) sum[i] += row[i] / rows.length;
  return new Float32Array(sum);
}

/** The covariance of rows about their own group's mean, plus `ridge` times its mean variance on the diagonal. */
function covarianceOf(tf: TensorFlow, groups: readonly Float32Array[][], ridge: number): Tensor2D {
  const size = groups[0][0].length;
  const count = groups.reduce((sum, rows) => sum + rows.length, 0);
  const deviations = new Float32Array(count * size);
  let at = 0;
  let squares = 0;
  for (const rows of groups) {
    const mean = meanOf(rows);
    for (const row of rows)
      for (let i = 0; i < size; i++) squares += (deviations[at++] = row[i] - mean[i]) ** 2;
  }
  const matrix = tf.tensor2d(deviations, [count, size]);
  // WebAssembly's matMul is many times slower when asked to transpose.
  const scatter = tf.matMul(tf.transpose(matrix), matrix);
  return tf.div(tf.add(scatter, tf.mul(tf.eye(size), (ridge * squares) / size + 1e-8 * count)), count);
}

/**
 * Gram-Schmidt on the rows of `basis`, in place, under the inner product a'Mb, where `mapped` holds each row times M.
 * With `mapped` left out, M is the identity.
 */
function orthonormalise(size: number, basis: Float64Array, mapped: Float64Array = basis): void {
  const both = mapped === basis ? [basis] : [basis, mapped];
  const product = (a: number, b: number): number => {
    let sum = 0;
    for (let i = 0; i < size; i++) sum += basis[a + i] * mapped[b + i];
    return sum;
  };
  for (let row = 0; row < basis.length; row += size) {
    for (let earlier = 0; earlier < row; earlier += size) {
      const overlap = product(row, earlier);
      for (const rows of both) for (let i = 0; i < size; i++) rows[row + i] -= overlap * rows[earlier + i];
    }
    const scale = 1 / Math.sqrt(product(row, row));
    for (const rows of both) for (let i = 0; i < size; i++) rows[row + i] *= scale;
  }
}

/**
 * A row for each feature. It projects onto the first `size` principal components of `samples`, scaled so that one
 * person's crops have the same variance along each.
 */
export function whiteningMap(
  tf: TensorFlow,
  cropsByPerson: readonly Float32Array[][],
  samples: Float32Array[],
  size: number,
  random: Random,
): Tensor2D {
  return tf.tidy(() => {
    const features = samples[0].length;
    const tensorOf = (rows: Float64Array): Tensor2D => tf.tensor2d(new Float32Array(rows), [size, features]);
    const times = (rows: Float64Array, matrix: Tensor2D): Float64Array =>
      new Float64Array(tf.matMul(tensorOf(rows), matrix).dataSync());
    const total = covarianceOf(tf, [samples], 0.01);
    let basis: Float64Array = new Float64Array(size * features).map(() => random.normal());
    for (let step = 0; step < POWER_STEPS; step++) orthonormalise(features, (basis = times(basis, total)));
    const within = covarianceOf(tf, cropsByPerson, (SHRINKAGE * features) / size);
    orthonormalise(features, basis, times(basis, within));
    return tf.transpose(tensorOf(basis));
  });
}
