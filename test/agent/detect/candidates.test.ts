import { expect, test } from 'vitest';
import { Candidates } from '../../../agent/detect/candidates.js';

const SIZE = { widthPx: 200, heightPx: 200 };

/** Each row is a left side, a score and a grid. The boxes are 40 by 100. */
function kept(...rows: number[][]) {
  const candidates = new Candidates(0.1);
  for (const [left, score, grid] of rows) candidates.add(left, 10, left + 40, 110, score, grid);
  const { count, boxes, scores } = candidates.take(SIZE, SIZE, 0.5);
  return Array.from({ length: count }, (_, index) => [boxes[4 * index], scores[index]]);
}

test('a box hardly moves when noise changes which of two candidates is best', () => {
  const [[first]] = kept([20, 0.71], [26, 0.7]);
  const [[second]] = kept([20, 0.7], [26, 0.71]);
  expect([first, second]).toEqual([expect.closeTo(23, 0), expect.closeTo(23, 0)]);
});

test('scores add up across grids, but not within one or across people', () => {
  const scoresOf = (...rows: number[][]) => kept(...rows).map(([, score]) => Math.round(100 * score));
  expect(scoresOf([20, 0.3, 8], [21, 0.25, 16], [22, 0.2, 16])).toEqual([55]);
  expect(scoresOf([20, 0.3, 8], [21, 0.25, 8])).toEqual([30]);
  expect(scoresOf([20, 0.3, 8], [90, 0.25, 16])).toEqual([30, 25]);
  expect(scoresOf([20, 0.95, 8], [21, 0.9, 16])).toEqual([95]);
});
