import { expect, test } from 'vitest';
import { Lasso } from '../../math/lasso.js';
import { Random } from '../../math/random.js';
import { dot } from '../../math/vectors.js';

const DIMENSIONS = 48;

function sparse(dense: number[]) {
  const indices = Uint16Array.from(dense.keys()).filter((index) => dense[index] !== 0);
  return { indices, values: Float32Array.from(indices, (index) => dense[index]) };
}

const unit = (vector: number[]) => vector.map((value) => Math.fround(value / Math.hypot(...vector)));
const residualOf = (signal: number[], atoms: number[][], coefficients: ArrayLike<number>) =>
  signal.map((value, i) => atoms.reduce((rest, atom, k) => rest - atom[i] * coefficients[k], value));

/** Views of a few people: near copies of each other, as in tracking, with some exact copies. */
function views(random: Random, count: number, noise: number) {
  const people = Array.from({ length: 4 }, () =>
    Array.from({ length: DIMENSIONS }, (_, i) => (i === 0 || random.chance(0.6) ? random.next() : 0)),
  );
  return Array.from({ length: count }, () => {
    const spread = random.chance(0.1) ? 0 : noise;
    return unit(random.pick(people).map((value) => value && value + random.normal(0, spread)));
  });
}

test.each([0.01, 0.1, 0.7])('the optimality conditions hold with lambda %f', (lambda) => {
  const lasso = new Lasso(DIMENSIONS);
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const [signal, ...atoms] = views(random, 2 + random.below(150), random.pick([0.02, 0.2, 2]));
    lasso.solve(atoms.map(sparse), sparse(signal), lambda);
    const residual = residualOf(signal, atoms, lasso.coefficients);
    const misses = atoms.map((atom, k) => {
      const downhill = 2 * dot(atom, residual);
      const sign = Math.sign(lasso.coefficients[k]);
      return sign === 0 ? Math.abs(downhill) - lambda : Math.abs(downhill - lambda * sign);
    });
    expect(Math.max(...misses)).toBeLessThan(2e-6);
  }
});

test('an orthonormal basis gives soft thresholding', () => {
  const lasso = new Lasso(3);
  const axes = [0, 1, 2].map((axis) => sparse([0, 1, 2].map((i) => Number(i === axis))));
  lasso.solve(axes, sparse([1, -0.5, 0.125]), 0.5);
  expect([...lasso.coefficients.subarray(0, 3)]).toEqual([0.75, -0.25, 0]);
});

test('the partial error uses only the given atoms', () => {
  const [signal, ...atoms] = views(new Random(1), 61, 0.5);
  const basis = atoms.map(sparse);
  const lasso = new Lasso(DIMENSIONS);
  lasso.solve(basis, sparse(signal), 0.1);
  for (const from of [0, 20, 40]) {
    const own = residualOf(signal, atoms.slice(from, from + 20), lasso.coefficients.subarray(from));
    expect(lasso.partialError(basis, sparse(signal), from, from + 20)).toBeCloseTo(Math.hypot(...own), 9);
  }
});
