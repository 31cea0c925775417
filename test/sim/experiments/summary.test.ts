import { expect, test } from 'vitest';
import { checkClaims } from '../../../sim/experiments/claims.js';
import { summariseRuns, tableOf } from '../../../sim/experiments/summary.js';

test('runs are summarised by mean and sample deviation, and a missing figure stays missing', () => {
  const runs = [
    ...[2, 4, 9].map((F, seed) => ({ method: 'a', seed, F, rounds: undefined })),
    { method: 'b', seed: 0, F: 1, rounds: 7 },
  ];
  const summary = summariseRuns(runs, ['method']);
  expect(summary).toEqual([
    { method: 'a', seeds: 3, F: 5, FSd: Math.sqrt(13) },
    { method: 'b', seeds: 1, F: 1, rounds: 7 },
  ]);
  expect(
    tableOf(summary, { method: 'Method' }, [
      ['F', 'F', 1],
      ['rounds', 'Rounds', 0],
    ]),
  ).toEqual({
    header: ['Method', 'F', 'Rounds'],
    cells: [
      ['a', '5.0 ± 3.6', ''],
      ['b', '1.0', '7'],
    ],
  });
});

test('a claim that fails is reported as failing', () => {
  const runs = [
    { method: 'MCF', energy: 100 },
    { method: 'L-DD, subgradient', energy: 101, forks: 0 },
    { method: 'L-DD', energy: 100, F: 0.9, forks: 0 },
    { method: 'LR-MCF', lowerBound: 200 },
    { method: 'Q-DD, subgradient', lowerBound: 199.9, forks: 2 },
    { method: 'Q-DD', lowerBound: 190, F: 0.8, forks: 0 },
    { method: 'D-opt', forks: 3 },
  ];
  expect(checkClaims(runs)).toEqual([
    expect.stringMatching(/1 of 1 seeds with ADMM, and on 0 of 1/),
    expect.stringMatching(/0 of 1 seeds with ADMM, and on 1 of 1/),
    expect.stringMatching(/3 by D-opt, and 2 by the peers/),
    expect.stringMatching(/Q-DD loses to L-DD on average, by 0.100/),
  ]);
});
