import { expect, test } from 'vitest';
import { solveLrMcf } from '../../../sim/baselines/lr-mcf.js';
import { solveMcf } from '../../../sim/baselines/mcf.js';
import { energyOf, graphOf, leastEnergy, randomGraph } from './graphs.js';

test('MCF equals an exhaustive search, with negative costs too', () => {
  for (let seed = 0; seed < 300; seed++) {
    const graph = randomGraph(seed, seed % 2 ? -3 : 0);
    const { previous, energy } = solveMcf(graph);
    expect(energy, `seed ${seed}`).toBeCloseTo(leastEnergy(graph, false), 8);
    expect(energyOf(graph, previous, false)).toBeCloseTo(energy, 8);
  }
});

test("MCF's bias does not split a track at a costly link (the paper's equation 62)", () => {
  const { previous } = solveMcf(
    graphOf('ABC', [
      [0, 1, 49],
      [1, 2, 1],
    ]),
  );
  expect([...previous]).toEqual([-1, 0, 1]);
});

test("LR-MCF's bound and answer enclose the exhaustive optimum, and mostly meet it", () => {
  let met = 0;
  for (let seed = 0; seed < 100; seed++) {
    const graph = randomGraph(seed);
    const least = leastEnergy(graph, true);
    const { previous, energy, lowerBound } = solveLrMcf(graph, { maxIterations: 500 });
    expect(lowerBound, `seed ${seed}`).toBeLessThan(least + 1e-6);
    expect(energyOf(graph, previous, true), `seed ${seed}`).toBeCloseTo(energy, 8);
    met += Number(energy < least + 1e-6 && lowerBound > 0.99 * least - 1e-6);
  }
  expect(met).toBeGreaterThanOrEqual(90);
});
