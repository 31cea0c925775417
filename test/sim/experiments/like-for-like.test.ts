import { describe, expect, test } from 'vitest';
import { Random } from '../../../math/random.js';
import {
  halfInterval,
  summariseWithIntervals,
  verdictOf,
  withDifferences,
} from '../../../sim/experiments/intervals.js';
import { fitPaperModel, linkAsPaper, score } from '../../../sim/experiments/measure.js';
import { terminalText } from '../../../sim/experiments/text.js';
import { tune } from '../../../sim/experiments/tune.js';
import { tuneBaselines } from '../../../sim/experiments/tuned-baselines.js';
import { campus } from '../../../sim/world/built-in.js';
import { generateTrainingWorlds, oneAfterAnother } from '../../../sim/world/training.js';
import { generateWorld } from '../../../sim/world/world.js';
import { readWalks } from '../../../bench/learning/walks.js';
import { needData } from '../../support/needs.js';

describe('intervals', () => {
  test.each([
    [2, 12.706],
    [3, 4.303],
    [5, 2.776],
    [10, 2.262],
    [20, 2.093],
    [121, 1.98],
  ])("of %i values agree with the printed table of Student's t", (count, t) => {
    expect(halfInterval(Math.sqrt(count), count)).toBeCloseTo(t, 3);
  });

  test('a small, steady lead shows in the paired difference, though the worlds differ far more', () => {
    const random = new Random(1);
    const difference = { key: 'less', heading: '', of: 'F', reference: 'ours' };
    const runs = Array.from({ length: 10 }, (_, seed) => {
      const F = random.between(0.5, 0.9);
      const offsets = {
        ours: 0,
        worse: random.between(-0.02, -0.01),
        better: 0.01,
        same: seed % 2 ? 0.1 : -0.09,
      };
      const own = Object.entries(offsets).map(([method, offset]) => ({ method, seed, F: F + offset }));
      return withDifferences(own, [difference]);
    }).flat();
    const summary = summariseWithIntervals(runs, ['method']);
    expect(summary[0].FCi).toBeGreaterThan(0.05);
    expect(verdictOf(summary, difference)).toBe(
      '"ours" is ahead of "worse". It cannot be told from "same". It is behind "better".',
    );
    expect(verdictOf(summariseWithIntervals(runs.slice(0, 4), ['method']), difference)).toBe(
      'One seed gives no interval, so "ours" is not ranked.',
    );
  });
});

test.each([{ isReal: true }, { hasIntervals: true }])(
  'a terminal is told what each method was given: %j',
  (kind) => {
    const table = { header: ['Method', 'F'], cells: [['MCF', '0.9']] };
    const rest = { title: '', findings: [], runs: [], summary: [{ seeds: 2 }], figures: [] };
    expect(terminalText({ ...rest, ...kind, table, setting: 'MCF has labels.' })).toContain(
      'MCF has labels.',
    );
  },
);

test('tuning climbs to the best settings, and keeps the first choice in a tie', () => {
  const choices = { a: [0, 1, 2], b: [0, 1, 2], idle: [7, 8] };
  expect(tune(choices, ({ a, b }) => 3 * b - (a - b) ** 2)).toEqual({ a: 2, b: 2, idle: 7 });
});

test('every baseline makes use of the descriptor, and never reads the truth of the world that it links', async () => {
  const scenario = { ...campus, minutes: 25 };
  const runs = await generateTrainingWorlds(scenario);
  const whole = oneAfterAnother(runs);
  expect(new Set(whole.truth.values()).size).toBe(40);
  const baselinesFor = tuneBaselines(runs.slice(0, 2), 'F');
  const world = await generateWorld(scenario, 1);
  const looks = new Random(1).shuffle(world.observations.map(({ appearance }) => appearance));
  const shuffled = world.observations.map((each, i) => ({ ...each, appearance: looks[i] }));
  const [sighted, misled] = [world.observations, shuffled].map((observations) =>
    baselinesFor({ ...world, observations, truth: new Map() }).map(({ method, link }) => ({
      method,
      F: Number(score(world, link()).F),
    })),
  );
  expect(sighted).toHaveLength(7);
  sighted.forEach(({ method, F }, i) =>
    expect(F, method).toBeGreaterThan(Math.max(0.75, misled[i].F + 0.15)),
  );
});

test("the paper's costs keep most handovers of real walks with no appearance", (context) => {
  needData(context, 'nlpr-3');
  const world = readWalks('nlpr-3');
  const answer = linkAsPaper(world, fitPaperModel(world), { energy: 'linear', maxRounds: 2000 });
  expect(score(world, answer).handoversKeptShare).toBeGreaterThan(95 / 138);
});
