import { expect, test } from 'vitest';
import { JpdaFilter, MISSED } from '../../../../agent/trackers/jpda/filter.js';
import { type JpdaModel, PEDESTRIANS, type Scan } from '../../../../agent/trackers/jpda/model.js';
import { Motion } from '../../../../agent/trackers/jpda/motion.js';
import {
  crossingError,
  crossingModel,
  simulateCrossing,
  trackCrossing,
} from '../../../../bench/crossing-targets.js';
import { Random } from '../../../../math/random.js';

const MODEL: JpdaModel = { ...crossingModel(Infinity), maxClusterTargets: 10, clutterDensity: 0.05 };
const START_VARIANCE = 0.4;

function targetAt([x, y]: number[]) {
  const motion = new Motion();
  motion.start(x, y, START_VARIANCE, 0);
  return { motion, timeSeconds: 0, heightPx: 1 };
}

const scanOf = (points: number[][], timeSeconds = 0): Scan => ({
  timeSeconds,
  measurements: points.map(([centreX, centreY]) => ({ centreX, centreY, heightPx: 1, confidence: 1 })),
});

/** Equations 1 to 4 as written, over the whole frame with no clusters. By target, then measurement. */
function textbookMarginals(targets: number[][], points: number[][]) {
  const variance = START_VARIANCE + MODEL.measurementVariance;
  const likelihood = (target: number, point: number) => {
    if (point < 0) return (1 - MODEL.detectionProbability) * MODEL.clutterDensity;
    const squared =
      Math.hypot(...[0, 1].map((axis) => points[point][axis] - targets[target][axis])) ** 2 / variance;
    return squared > MODEL.gate ** 2
      ? 0
      : (MODEL.detectionProbability * Math.exp(-squared / 2)) / (2 * Math.PI * variance);
  };
  const joint = targets
    .reduce<number[][]>(
      (starts) =>
        starts.flatMap((start) =>
          [-1, ...points.keys()]
            .filter((point) => point < 0 || !start.includes(point))
            .map((point) => [...start, point]),
        ),
      [[]],
    )
    .map((chosen) => ({
      chosen,
      weight: chosen.reduce((all, point, target) => all * likelihood(target, point), 1),
    }));
  const mass = (some: typeof joint) => some.reduce((sum, { weight }) => sum + weight, 0);
  return targets.map((_, target) =>
    points.map((_, point) => mass(joint.filter(({ chosen }) => chosen[target] === point)) / mass(joint)),
  );
}

test.each([
  ['summed in full', {}],
  ['listed by binary tree partition', { maxEnumerated: 0 }],
])('gated clusters %s give the states of full enumeration', (_, settings) => {
  const filter = new JpdaFilter({ ...MODEL, ...settings });
  const gain = START_VARIANCE / (START_VARIANCE + MODEL.measurementVariance);
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const scatter = (count: number) =>
      Array.from({ length: count }, () => [random.between(0, 9), random.between(0, 2)]).sort(
        (a, b) => a[0] - b[0],
      );
    const [places, points] = [scatter(1 + random.below(4)), scatter(random.below(6))];
    const targets = places.map(targetAt);
    filter.step(targets, [scanOf(points)]);
    textbookMarginals(places, points).forEach((probabilities, row) => {
      // The mixture of the prediction and one Kalman update for each measurement.
      const missProbability = 1 - probabilities.reduce((sum, probability) => sum + probability, 0);
      const moves = points.map((point) => [0, 1].map((axis) => gain * (point[axis] - places[row][axis])));
      const expected = (of: (move: number[]) => number) =>
        moves.reduce((sum, move, i) => sum + probabilities[i] * of(move), 0);
      const [x, y] = [expected(([dx]) => dx), expected(([, dy]) => dy)];
      const within = START_VARIANCE * (missProbability + (1 - missProbability) * (1 - gain));
      const { mean, covariance } = targets[row].motion;
      expect(mean[0]).toBeCloseTo(places[row][0] + x, 9);
      expect(mean[1]).toBeCloseTo(places[row][1] + y, 9);
      expect(covariance[0]).toBeCloseTo(within + expected(([dx]) => dx * dx) - x * x, 9);
      expect(covariance[1]).toBeCloseTo(expected(([dx, dy]) => dx * dy) - x * y, 9);
      const likeliest = missProbability < 0.5 ? probabilities.indexOf(Math.max(...probabilities)) : MISSED;
      expect(filter.likeliest[row]).toBe(likeliest);
      if (likeliest !== MISSED)
        expect(filter.likeliestPosition[2 * row + 1]).toBeCloseTo(places[row][1] + moves[likeliest][1], 9);
    });
  }
});

test.each([1, 3])('pruning over %i frame(s) drops many hypotheses and hardly moves a target', (frames) => {
  const filters = [Infinity, PEDESTRIANS.negligibleCost].map(
    (negligibleCost) => new JpdaFilter({ ...MODEL, clutterDensity: 0.005, negligibleCost }),
  );
  const optionCounts = [0, 0];
  const shifts = Array.from({ length: 60 }, (_, seed) => {
    const random = new Random(seed);
    const places = Array.from({ length: 4 }, () => [random.between(0, 6), random.between(0, 2)]);
    const scans = Array.from({ length: frames }, (_, frame) => {
      const points = places
        .filter(() => random.chance(0.8))
        .map((place) => place.map((at) => random.normal(at, 0.3)));
      return scanOf(
        points.sort((a, b) => a[0] - b[0]),
        frame,
      );
    });
    const [all, pruned] = filters.map((filter, i) => {
      const targets = places.map(targetAt);
      filter.step(targets, scans);
      optionCounts[i] += filter.problem.optionCount;
      return targets.map(({ motion }) => motion.mean[0]);
    });
    return all.map((x, i) => Math.abs(x - pruned[i]));
  }).flat();
  expect(optionCounts[1]).toBeLessThan(0.9 * optionCounts[0]);
  expect(shifts.reduce((sum, shift) => sum + shift) / shifts.length).toBeLessThan(
    frames === 1 ? 0.005 : 0.03,
  );
});

test('prediction follows equation 11', () => {
  const motion = new Motion();
  motion.start(1, 2, 5, 7);
  motion.mean.set([3, -1], 2);
  motion.predict(2, 0.3, 1);
  expect([...motion.mean]).toEqual([7, 0, 3, -1]);
  const [position, both, velocity] = [5 + 4 * 7 + (0.3 * 8) / 3, 2 * 7 + (0.3 * 4) / 2, 7 + 0.3 * 2];
  const expected = [position, 0, both, 0, 0, position, 0, both, both, 0, velocity, 0, 0, both, 0, velocity];
  expect([...motion.covariance]).toEqual(expected.map((value) => expect.closeTo(value, 12)));
});

test('later frames overrule a nearer measurement that leads nowhere', () => {
  const scans = [
    scanOf([
      [-0.8, 0],
      [1, 0],
    ]),
    scanOf([[1, 0]], 1),
    scanOf([[1, 0]], 2),
  ];
  const choices = [1, 3].map((frames) => {
    const filter = new JpdaFilter(MODEL);
    filter.step([targetAt([0, 0])], scans.slice(0, frames));
    return filter.likeliest[0];
  });
  expect(choices).toEqual([0, 1]);
});

test('a chain of competitors too long for one cluster is cut, and each still finds its own measurement', () => {
  const places = Array.from({ length: 60 }, (_, i) => [2 * i, 0]);
  const filter = new JpdaFilter({ ...MODEL, maxEnumerated: 0, maxSolutions: 100 });
  filter.step(places.map(targetAt), [scanOf(places)]);
  expect([...filter.likeliest.subarray(0, 60)]).toEqual([...places.keys()]);
});

test('on three crossing targets, OSPA-T falls with m to that of the full sum, and is lower over three frames', () => {
  const crossings = Array.from({ length: 40 }, (_, seed) => simulateCrossing(seed));
  const [oneFrame, threeFrames] = [1, 3].map((frames) =>
    [1, 100, Infinity].map((m) => {
      const filter = new JpdaFilter(crossingModel(m));
      const errors = crossings.map((crossing) =>
        crossingError(crossing, trackCrossing(crossing, filter, frames)),
      );
      return errors.reduce((sum, error) => sum + error) / errors.length;
    }),
  );
  for (const [best, hundred, all] of [oneFrame, threeFrames]) {
    expect(best).toBeGreaterThan(1.1 * all);
    expect(Math.abs(hundred / all - 1)).toBeLessThan(0.02);
  }
  expect(threeFrames[2]).toBeLessThan(oneFrame[2]);
});
