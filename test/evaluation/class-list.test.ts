import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluate } from '../../evaluation/evaluate.js';
import { folderOf, refusal } from '../support/files.js';

const track = (id: number, tail: string) =>
  [1, 2, 3].map((frame) => `${frame},${id},${100 * id},50,30,80,${tail}\n`).join('');

/** Track 1 is a person and track 2 is not. The result has the person alone. */
function score(labels: string | undefined, person: number, other: number, result = 'result.txt') {
  const folder = folderOf({
    'result.txt': track(1, '1,-1,-1,-1'),
    'gt/gt.txt': track(1, `1,${person},1.0`) + track(2, `1,${other},1.0`),
    ...(labels && { 'gt/labels.txt': labels }),
  });
  return evaluate(join(folder, result), folder);
}

test.each([
  ['car\nperson\n', 2, 1],
  ['\uFEFFCar\r\nPedestrian\r\n\r\n', 2, 1],
  ['person\nbicycle\ncar', 0, 2],
  [`${'thing\n'.repeat(20)}person\ncar\n`, 21, 22],
])('the class list %j says who is a person, and the others are named', (labels, person, other) => {
  for (const result of ['result.txt', 'gt/gt.txt']) {
    const { scores, warnings } = score(labels, person, other, result);
    expect(scores).toMatchObject({ IDF1: 1, TP: 3 });
    expect(warnings.at(-1)).toMatch(/gt.txt: 3 boxes not scored: 3 of class "car"\.$/i);
  }
});

test('truth with no pedestrian and no list says what was dropped, and how to name the classes', () => {
  expect(score(undefined, 2, 3).warnings[0]).toMatch(/3 of class 2 .*3 of class 3 \(car\).*labels.txt/);
});

test('a list that does not fit is refused', () => {
  expect(refusal(() => score('car\nvan\n', 2, 1))).toMatch(
    /labels.txt: no class is named as a person.*"van"/,
  );
  expect(refusal(() => score('car\nperson\n', 2, 5))).toMatch(/has class 5, but .* lists only 2/);
});
