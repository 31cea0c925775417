import { describe, expect, test } from 'vitest';
import { ChoiceMarginals } from '../../math/choice-marginals.js';
import { ChoiceProblem, NO_COLUMN } from '../../math/choice-problem.js';
import { BestSolutions, unlistedMassBound } from '../../math/m-best.js';
import { Random } from '../../math/random.js';

type Option = { cost: number; columns: number[] };

/** Every row may miss. With `tied`, costs are small whole numbers. */
function randomRows(seed: number, frames: number, tied = false): Option[][] {
  const random = new Random(seed);
  const perFrame = 1 + random.below(5);
  const cost = () => (tied ? random.below(3) : random.between(-4, 4));
  const columns = () =>
    Array.from({ length: frames }, (_, frame) =>
      random.chance(0.85) ? frame * 5 + random.below(perFrame) : NO_COLUMN,
    );
  return Array.from({ length: 1 + random.below(5) }, () => [
    ...Array.from({ length: random.below(6) }, () => ({ cost: cost(), columns: columns() })),
    { cost: cost(), columns: [] },
  ]);
}

function problemOf(rows: Option[][]) {
  const problem = new ChoiceProblem();
  problem.reset(15);
  for (const options of rows) {
    problem.addRow();
    for (const { cost, columns } of options) problem.addOption(cost, ...columns);
  }
  return problem;
}

/** The oracle: every combination, filtered and sorted. */
function enumerate(rows: Option[][]) {
  const options = rows.flat();
  return rows
    .reduce<Option[][]>((sofar, row) => sofar.flatMap((start) => row.map((one) => [...start, one])), [[]])
    .filter((chosen) => {
      const used = chosen.flatMap(({ columns }) => columns).filter((column) => column !== NO_COLUMN);
      return new Set(used).size === used.length;
    })
    .map((chosen) => ({
      options: chosen.map((option) => options.indexOf(option)),
      cost: chosen.reduce((sum, { cost }) => sum + cost, 0),
    }))
    .sort((a, b) => a.cost - b.cost);
}

const massOf = (solutions: { cost: number }[]) =>
  solutions.reduce((sum, { cost }) => sum + Math.exp(-cost), 0);

function chancesOf(solutions: ReturnType<typeof enumerate>, optionCount: number) {
  const mass = massOf(solutions);
  return Array.from(
    { length: optionCount },
    (_, option) => massOf(solutions.filter(({ options }) => options.includes(option))) / mass,
  );
}

function listAll(list: BestSolutions, problem: ChoiceProblem) {
  const listed = [];
  list.start(problem);
  for (let cost = list.next(); cost < Infinity; cost = list.next()) {
    listed.push({ cost, options: [...list.solution.subarray(0, problem.rowCount)] });
  }
  return listed;
}

const keys = (solutions: { options: number[] }[]) => solutions.map(({ options }) => options.join()).sort();
const largestDifference = (expected: number[], actual: ArrayLike<number>) =>
  Math.max(...expected.map((value, i) => Math.abs(value - actual[i])));
const EXACT = { maxSolutions: Infinity, maxEnumerated: 0, massTolerance: 0, maxBranches: Infinity };

describe.each([1, 3])('over %i frame(s)', (frames) => {
  test.each([false, true])('every solution is listed once, cheapest first (ties: %s)', (tied) => {
    const list = new BestSolutions();
    for (let seed = 0; seed < 120; seed++) {
      const rows = randomRows(seed, frames, tied);
      const expected = enumerate(rows);
      const listed = listAll(list, problemOf(rows));
      expect(keys(listed)).toEqual(keys(expected));
      const costs = [expected, listed].map((solutions) => solutions.map(({ cost }) => cost));
      expect(largestDifference(costs[0], costs[1])).toBeLessThan(1e-7);
    }
  });

  test.each([
    ['summed in full', { maxEnumerated: Infinity }, Infinity],
    ['listed in full', {}, Infinity],
    ['over the 10 best', { maxSolutions: 10 }, 10],
  ])('marginals %s match enumeration', (_, settings, m) => {
    const marginals = new ChoiceMarginals({ ...EXACT, ...settings });
    for (let seed = 0; seed < 80; seed++) {
      const rows = randomRows(seed, frames);
      const counted = enumerate(rows).slice(0, m);
      marginals.compute(problemOf(rows));
      expect(largestDifference(chancesOf(counted, rows.flat().length), marginals.chance)).toBeLessThan(1e-9);
      expect(marginals.logMass).toBeCloseTo(Math.log(massOf(counted)), 9);
    }
  });

  test('the mass left out after m solutions never exceeds the bound of section 5.2', () => {
    for (let seed = 0; seed < 60; seed++) {
      const rows = randomRows(seed, frames);
      const all = enumerate(rows);
      const listed = listAll(new BestSolutions(), problemOf(rows)).slice(0, 100);
      const excess = listed.map(
        ({ cost }, i) => massOf(all.slice(i + 1)) - unlistedMassBound(all.length, i + 1, cost) * (1 + 1e-9),
      );
      expect(Math.max(...excess)).toBeLessThanOrEqual(0);
    }
  });

  test('m chosen by that bound keeps the marginals within the tolerance', () => {
    const marginals = new ChoiceMarginals({ ...EXACT, massTolerance: 0.01 });
    const errors = Array.from({ length: 80 }, (_, seed) => {
      const rows = randomRows(seed, frames);
      marginals.compute(problemOf(rows));
      return largestDifference(chancesOf(enumerate(rows), rows.flat().length), marginals.chance);
    });
    expect(Math.max(...errors)).toBeLessThan(0.01);
    expect(Math.max(...errors), 'it did stop early').toBeGreaterThan(1e-6);
  });
});

test('the bound is tight when all solutions weigh the same', () => {
  const rows = [0, 1].map(() => [[0], [1], []].map((columns) => ({ cost: 0.5, columns })));
  const all = enumerate(rows);
  expect(unlistedMassBound(all.length, 3, all[2].cost)).toBeCloseTo(massOf(all.slice(3)), 12);
});

test('a search cut short still lists only feasible solutions, each once', () => {
  for (let seed = 0; seed < 40; seed++) {
    const rows = randomRows(seed, 3);
    expect(keys(listAll(new BestSolutions(2), problemOf(rows)))).toEqual(keys(enumerate(rows)));
  }
});

test('a problem with no solution lists none', () => {
  const rows = [0, 1].map(() => [{ cost: 1, columns: [0] }]);
  expect(listAll(new BestSolutions(), problemOf(rows))).toEqual([]);
});
