import { describe, expect, test } from 'vitest';
import type { Random } from '../../../math/random.js';
import type { Problem } from '../../../protocol/problem.js';
import { type Solution, solveInMemory } from '../../../sim/network/solve-in-memory.js';
import {
  bruteForce,
  energyOf,
  type ProblemShape,
  randomProblem,
  solveByHighs,
} from '../../support/problems.js';

const between = (low: number, high: number) => (random: Random) => random.between(low, high);
const scaled = (by: number) => ({
  virtualCost: 2 * by,
  linkCost: between(0, 5 * by),
  pairCost: between(-by / 2, by / 2),
});

const KINDS: Record<string, Partial<ProblemShape>> = {
  ordinary: scaled(1),
  'scaled by 1e-3': scaled(1e-3),
  'scaled by 1e3': scaled(1e3),
  ties: { linkCost: (random) => random.below(3), pairCost: (random) => random.below(2) },
  'all equal': { linkCost: () => 1, pairCost: () => 0.5 },
  negative: { virtualCost: 0, linkCost: between(-5, 2), pairCost: between(-1, 0.5) },
  'negative virtual cost': { virtualCost: -1, linkCost: between(-5, 0), pairCost: between(-1, 1) },
  'a huge virtual cost': { ...scaled(1), virtualCost: 1000 },
  'a few prohibitive costs': {
    ...scaled(1),
    linkCost: (random) => (random.chance(0.2) ? 1e9 : random.next()),
  },
  'one camera': { ...scaled(1), cameras: 1 },
  'many cameras, some apart': { ...scaled(1), cameras: 40, density: 0.15 },
};

function expectSound(problem: Problem, solution: Solution, optimum: number, label: string) {
  const slack = 1e-9 * Math.max(1, Math.abs(optimum));
  expect(Math.abs(energyOf(problem, solution.links) - solution.energy), label).toBeLessThan(slack);
  expect(solution.lowerBound, label).toBeLessThan(optimum + slack);
  for (const { energy, lowerBound } of solution.trace) {
    if (lowerBound > optimum + slack || energy < optimum - slack) expect.fail(`${label}: a round is unsound`);
  }
  if (solution.optimal)
    expect(solution.energy - optimum, label).toBeLessThan(2e-6 * Math.abs(optimum) + slack);
}

describe.each(Object.entries(KINDS))('%s', (_, kind) => {
  test('equals brute force, and proves it wherever the energy is linear', () => {
    for (let seed = 0; seed < 25; seed++) {
      const quadratic = randomProblem(seed, { observations: 2 + (seed % 7), cameras: 3, ...kind });
      const linear = { ...quadratic, pairs: [] };
      const solution = solveInMemory(quadratic, { energy: 'linear' });
      expectSound(linear, solution, bruteForce(linear), `linear, seed ${seed}`);
      expect(solution.optimal, `seed ${seed}`).toBe(true);
      const optimum = bruteForce(quadratic);
      expectSound(quadratic, solveInMemory(quadratic, { energy: 'quadratic' }), optimum, `seed ${seed}`);
    }
  });

  test('equals HiGHS, and proves it wherever the relaxation is tight', async () => {
    for (let seed = 0; seed < 4; seed++) {
      const quadratic = randomProblem(seed, { observations: 30, cameras: 5, ...kind });
      for (const problem of [{ ...quadratic, pairs: [] }, quadratic]) {
        const [optimum, relaxed] = [await solveByHighs(problem), await solveByHighs(problem, true)];
        const solution = solveInMemory(problem, { energy: 'quadratic' });
        const label = `seed ${seed}, ${problem.pairs.length} pairs`;
        expectSound(problem, solution, optimum, label);
        if (optimum - relaxed < 1e-9 * Math.abs(optimum)) expect(solution.optimal, label).toBe(true);
        expect(relaxed - solution.lowerBound, label).toBeLessThan(1e-3 * Math.abs(relaxed));
      }
    }
  });

  test.each(['linear', 'quadratic'] as const)('the subgradient method is sound: %s', (energy) => {
    for (let seed = 0; seed < 5; seed++) {
      const problem = randomProblem(seed, { observations: 7, cameras: 3, ...kind });
      if (energy === 'linear') problem.pairs = [];
      const solution = solveInMemory(problem, { energy, method: 'subgradient', maxRounds: 150 });
      expectSound(problem, solution, bruteForce(problem), `seed ${seed}`);
    }
  });
});

test.each([[[]], [['a']], [['a', 'b', 'a']]])('with no links, cameras %j need no round', (cameras) => {
  const solution = solveInMemory({ virtualCost: 3, cameras, links: [], pairs: [] }, {});
  const energy = 6 * cameras.length;
  expect(solution).toMatchObject({
    energy,
    lowerBound: energy,
    optimal: true,
    links: [],
    rounds: 0,
    bytes: 0,
  });
});

test('a problem with a duality gap is not called optimal, stops early, and still gets a good answer', async () => {
  let gaps = 0;
  for (let seed = 0; seed < 16; seed++) {
    const problem = randomProblem(seed, { observations: 14, cameras: 4, pairCost: between(-4, 4) });
    const [optimum, relaxed] = [await solveByHighs(problem), await solveByHighs(problem, true)];
    if (optimum - relaxed < 1e-3) continue;
    gaps++;
    const solution = solveInMemory(problem, { energy: 'quadratic' });
    expectSound(problem, solution, optimum, `seed ${seed}`);
    expect(solution.optimal).toBe(false);
    expect(solution.rounds).toBeLessThan(3000);
    expect(solution.lowerBound).toBeCloseTo(relaxed, 1);
    const gain = energyOf(problem, []) - optimum;
    expect(solution.energy - optimum, `seed ${seed}`).toBeLessThan(0.03 * gain);
  }
  expect(gaps).toBeGreaterThan(2);
});

test('any round limit is kept, with a feasible answer and a valid bound', async () => {
  const problem = randomProblem(1, { observations: 40, cameras: 12, reach: 4, ...scaled(1) });
  const optimum = await solveByHighs(problem);
  for (const method of ['admm', 'subgradient'] as const) {
    for (let maxRounds = 1; maxRounds <= 60; maxRounds++) {
      const solution = solveInMemory(problem, { energy: 'quadratic', method, maxRounds });
      expectSound(problem, solution, optimum, `${method}, limit ${maxRounds}`);
      expect(solution.rounds).toBeLessThanOrEqual(maxRounds);
    }
  }
});

test('the local search improves the answer left at the round limit, and never makes it worse', () => {
  let improved = 0;
  for (let seed = 0; seed < 30; seed++) {
    const problem = randomProblem(seed, { observations: 40, cameras: 4, pairCost: between(-3, 3) });
    const { trace, energy } = solveInMemory(problem, {
      energy: 'quadratic',
      method: 'subgradient',
      maxRounds: 48,
    });
    const searchEnergies = trace.slice(24).map((round) => round.energy);
    for (let i = 1; i < searchEnergies.length; i++)
      expect(searchEnergies[i]).toBeLessThan(searchEnergies[i - 1] + 1e-9);
    if (energy < Math.min(...trace.slice(0, 24).map((round) => round.energy)) - 1e-6) improved++;
  }
  expect(improved).toBeGreaterThan(25);
});

test('loss, repeats and reordering change neither the answer nor the rounds', () => {
  const problem = randomProblem(3, { observations: 60, cameras: 8, ...scaled(1) });
  const { links, energy, lowerBound, rounds } = solveInMemory(problem, {});
  for (let seed = 0; seed < 5; seed++) {
    const faults = { loss: 0.2, repeat: 0.2, jitterSeconds: 0.5 };
    expect(solveInMemory(problem, {}, { faults, seed })).toMatchObject({ links, energy, lowerBound, rounds });
  }
});

test('parts that share no link stop on their own', () => {
  const hard = randomProblem(2, { observations: 80, cameras: 4 });
  const count = hard.cameras.length;
  const both = {
    ...hard,
    cameras: [...hard.cameras, 'x', 'y'],
    links: [...hard.links, [count, count + 1, 1] as const],
  };
  const sent = { x: 0, c0: 0 } as Record<string, number>;
  const solution = solveInMemory(
    both,
    {},
    { onMessage: (from, to) => void (['y', 'c1'].includes(to) && sent[from]++) },
  );
  expect(solution.optimal).toBe(true);
  expect(solution.energy).toBeCloseTo(solveInMemory(hard, {}).energy + 5, 6);
  expect(sent.x).toBeLessThan(sent.c0 / 2);
});
