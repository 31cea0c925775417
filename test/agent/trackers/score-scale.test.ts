import { expect, it } from 'vitest';
import { ScoreScale } from '../../../agent/trackers/score-scale.js';
import { Random } from '../../../math/random.js';

function scaleOf(draw: (random: Random) => number) {
  const [scale, random] = [new ScoreScale(), new Random(1)];
  for (let frame = 0; frame < 300; frame++) {
    const scores = Float32Array.from({ length: 10 }, () => draw(random));
    scale.observe({ count: 10, scores, boxes: new Float32Array(40) });
  }
  return scale;
}

it('leaves probabilities as they are', () => {
  const scale = scaleOf((random) => random.between(0.5, 0.6));
  expect([0.1, 0.55, 1].map((score) => scale.confidence(score))).toEqual([0.1, 0.55, 1]);
});

it.each([-1, 0, 7])('trusts every box when all score %d', (score) => {
  expect(scaleOf(() => score).confidence(score)).toBe(1);
});

it('ranks margins whose high values thin out', () => {
  const scale = scaleOf((random) => random.exponential(1) - 0.5);
  for (const score of [-0.4, 0.2, 2])
    expect(scale.confidence(score)).toBeCloseTo(1 - Math.exp(-score - 0.5), 1);
});

it('is not swayed by a flood of faint boxes when the people stand out', () => {
  const scale = scaleOf((random) => (random.chance(0.1) ? random.between(70, 90) : random.between(10, 30)));
  expect(scale.confidence(29)).toBeLessThan(0.3);
  expect(scale.confidence(72)).toBeGreaterThan(0.7);
});

it('ignores scores that are not numbers', () => {
  const scale = scaleOf((random) => random.pick([NaN, Infinity, 0.8]));
  expect([NaN, 0.8].map((score) => scale.confidence(score))).toEqual([0, 0.8]);
});
