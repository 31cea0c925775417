import { describe, expect, it } from 'vitest';
import { MapOptimiser, lossOfMap } from '../../../agent/appearance/training/optimiser.js';
import { loadTensorFlow } from '../../../agent/appearance/training/tensorflow.js';
import {
  tripletLoss,
  type LossName,
  type LossSettings,
} from '../../../agent/appearance/training/triplet-loss.js';
import { Random } from '../../../math/random.js';

const tf = await loadTensorFlow();
const NAMES = ['adaptive', 'batch-hard'] as const;
const thesis = (name: LossName) => ({ name, margin: 1, temperature: 1 });
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

function run(points: number[][], people: number[], settings: LossSettings) {
  return tf.tidy(() => {
    const { loss, gradient } = tripletLoss(tf, tf.tensor2d(points), people, settings);
    return { loss, gradient: Array.from(gradient.dataSync()) };
  });
}

/** Equations 2.1 to 2.4 as printed, in double precision. */
function plainLoss(points: number[][], people: number[], { name, margin, temperature }: LossSettings) {
  const weigh = (distances: number[], sign: number) => {
    if (name === 'batch-hard') return sign > 0 ? Math.max(...distances) : Math.min(...distances);
    const weights = distances.map((distance) => Math.exp((sign * distance) / temperature));
    return sum(distances.map((distance, i) => distance * weights[i])) / sum(weights);
  };
  const losses = points.map((anchor, a) => {
    const distances = points.map((point) => Math.hypot(...point.map((value, i) => value - anchor[i])));
    const positives = distances.filter((_, b) => b !== a && people[b] === people[a]);
    const negatives = distances.filter((_, b) => people[b] !== people[a]);
    return Math.max(0, margin + weigh(positives, 1) - weigh(negatives, -1));
  });
  return sum(losses) / points.length;
}

function slopesOf(loss: (rows: number[][]) => number, rows: number[][]) {
  const moved = (r: number, c: number, by: number) => loss(rows.with(r, rows[r].with(c, rows[r][c] + by)));
  return rows.flatMap((row, r) => row.map((_, c) => (moved(r, c, 1e-6) - moved(r, c, -1e-6)) / 2e-6));
}

const near = (values: number[], digits = 4) => values.map((value) => expect.closeTo(value, digits));
const randomRows = (random: Random, rows: number, columns: number) =>
  Array.from({ length: rows }, () => Array.from({ length: columns }, () => random.normal()));

describe('the worked case: one person at 0 and 2, another at 3 and 5', () => {
  const points = [[0], [2], [3], [5]];
  const people = [0, 0, 1, 1];

  it('batch-hard', () => {
    // The outer anchors give 1 + 2 - 3 = 0, so a margin of 0.5 keeps them clear of the hinge.
    // The inner ones give 0.5 + (x1 - x0) - (x2 - x1) and 0.5 + (x3 - x2) - (x2 - x1), 1.5 each.
    const { loss, gradient } = run(points, people, { ...thesis('batch-hard'), margin: 0.5 });
    expect(loss).toBeCloseTo(3 / 4, 5);
    expect(gradient).toEqual(near([-1 / 4, 3 / 4, -3 / 4, 1 / 4]));
  });

  it('adaptive', () => {
    // An inner anchor's negatives lie at 1 and 3, with weights 1 / (1 + e^-2) = 0.880797 and 0.119203.
    // Their mean is 1.238406, so its loss is 1 + 2 - 1.238406. An outer anchor's is 3 - 3.238406 < 0.
    // The mean's slope by a distance d is w (1 + mean - d): 1.090784 and -0.090784.
    const { loss, gradient } = run(points, people, thesis('adaptive'));
    expect(loss).toBeCloseTo((2 * 1.761594) / 4, 5);
    const [outer, inner] = [(-1 - 0.090784) / 4, (1 + 1 + 1.090784) / 4];
    expect(gradient).toEqual(near([outer, inner, -inner, -outer]));
  });
});

describe.each(NAMES)('the %s loss', (name) => {
  const people = [0, 0, 0, 1, 1, 1, 2, 2, 2, 2];

  it.each([0.3, 1, 4])(
    'equals the equations and their finite differences at temperature %d',
    (temperature) => {
      const points = randomRows(new Random(10 * temperature), people.length, 3);
      const settings = { name, margin: 0.4, temperature };
      const { loss, gradient } = run(points, people, settings);
      expect(loss).toBeCloseTo(plainLoss(points, people, settings), 4);
      expect(gradient).toEqual(near(slopesOf((rows) => plainLoss(rows, people, settings), points)));
    },
  );

  it('has the right gradient through the map and the scaling', () => {
    const random = new Random(2);
    const [features, weights] = [randomRows(random, people.length, 5), randomRows(random, 5, 3)];
    const lossAt = (map: number[][]) => {
      const mapped = features.map((row) => [0, 1, 2].map((c) => sum(row.map((x, i) => x * map[i][c]))));
      const scaled = mapped.map((row) => row.map((x) => (8 * x) / Math.hypot(...row)));
      return plainLoss(scaled, people, thesis(name));
    };
    const { loss, gradient } = lossOfMap(tf, tf.tensor2d(features), tf.tensor2d(weights), people, name);
    expect(loss).toBeCloseTo(lossAt(weights), 3);
    expect(Array.from(gradient.dataSync())).toEqual(near(slopesOf(lossAt, weights), 2));
  });

  it('stays finite where samples coincide', () => {
    const { loss, gradient } = run([[1], [1], [1], [1]], [0, 0, 1, 1], thesis(name));
    expect([loss, ...gradient]).toEqual(near([1, 0, 0, 0, 0]));
  });

  it('learns from a random map to ignore noise, and leaks no tensors', () => {
    const random = new Random(3);
    const tensors = tf.memory().numTensors;
    const optimiser = new MapOptimiser(tf, new Float32Array(8), tf.tensor2d(randomRows(random, 8, 4)), name);
    const losses = Array.from({ length: 150 }, () => {
      const appearances = randomRows(random, 3, 4);
      const rows = people.map((person) =>
        Float32Array.of(...appearances[person], ...randomRows(random, 1, 4)[0]),
      );
      return optimiser.step(rows, people, 0.03);
    });
    const { weights } = optimiser.model();
    optimiser.dispose();
    expect(sum(losses.slice(-20))).toBeLessThan(0.2 * sum(losses.slice(0, 20)));
    expect(Math.hypot(...weights.slice(16))).toBeLessThan(0.25 * Math.hypot(...weights.slice(0, 16)));
    expect(tf.memory().numTensors).toBe(tensors);
  });
});

it('the adaptive loss becomes batch-hard as the temperature falls', () => {
  const people = [0, 0, 0, 1, 1, 1];
  const points = randomRows(new Random(4), people.length, 3);
  const hard = run(points, people, thesis('batch-hard')).loss;
  expect(run(points, people, thesis('adaptive')).loss).toBeLessThan(hard - 0.1);
  expect(run(points, people, { ...thesis('adaptive'), temperature: 0.002 }).loss).toBeCloseTo(hard, 3);
});
