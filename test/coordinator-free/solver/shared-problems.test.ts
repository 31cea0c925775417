import { readFileSync } from 'node:fs';
import { expect, test, type TestContext } from 'vitest';
import { readProblem } from '../../../files/problem.js';
import { type SolveSettings, solveInMemory } from '../../../sim/network/solve-in-memory.js';
import { needData } from '../../support/needs.js';

function solve(context: TestContext, name: string, settings: SolveSettings) {
  const optima = JSON.parse(readFileSync(needData(context, 'problems', 'optima.json'), 'utf8'));
  const solution = solveInMemory(readProblem(needData(context, 'problems', `${name}.json`)), settings);
  expect(Math.abs(solution.energy / optima[name][settings.energy!] - 1), name).toBeLessThan(1e-5);
  expect(solution.optimal, name).toBe(true);
  return solution.rounds;
}

test.for([['linear', 40] as const, ['quadratic', 40] as const])(
  'ADMM proves every %s optimum, in a median of %i campus rounds at most',
  ([energy, mostRounds], context) => {
    const rounds = [1, 2, 3].map((number) => solve(context, `campus-${number}`, { energy }));
    expect(rounds.sort((a, b) => a - b)[1]).toBeLessThanOrEqual(mostRounds);
    expect(solve(context, 'campus-2-virtual25', { energy })).toBeLessThanOrEqual(100);
    solve(context, 'grid-100', { energy });
  },
);

test.for(['linear', 'quadratic'] as const)("the paper's method proves campus-2: %s", (energy, context) => {
  solve(context, 'campus-2', { energy, method: 'subgradient', maxRounds: 10_000 });
});
