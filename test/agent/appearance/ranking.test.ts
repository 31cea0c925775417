import { expect, it } from 'vitest';
import { centrePerCamera, scoreRanking } from '../../../agent/appearance/crops/ranking.js';

function score(crops: [person: string | null, camera: number, value: number][]) {
  const labels = crops.map(([person, camera]) => ({ person, camera }));
  return scoreRanking(
    crops.map(([, , value]) => Float32Array.of(value)),
    labels,
  );
}

it('scores a worked case', () => {
  const scores = score([
    ['a', 1, 0], // Meets a, the distractor, b, a: precision (1/1 + 2/4) / 2.
    ['b', 1, 9], // Meets a, b: 1/2.
    ['c', 1, 50], // In one camera only, so it is no query.
    ['a', 2, 1], // Meets a first: 1.
    [null, 2, 2],
    ['b', 2, 6], // Meets b first: 1.
    ['a', 2, 10], // Meets b, a: 1/2.
  ]);
  expect(scores).toEqual({ queries: 5, rank1: 3 / 5, rank5: 1, mAP: (0.75 + 0.5 + 1 + 1 + 0.5) / 5 });
});

it('gives a constant descriptor nothing', () => {
  expect(
    score([
      ['a', 1, 0],
      ['b', 1, 0],
      ['a', 2, 0],
      ['b', 2, 0],
    ]),
  ).toMatchObject({ rank1: 0, mAP: 0.5 });
});

it("centring takes out a camera's offset", () => {
  const labels = [1, 1, 2, 2].map((camera, i) => ({ person: `${i % 2}`, camera }));
  const vectors = [0, 4, 100, 104].map((value) => Float32Array.of(value));
  expect(centrePerCamera(vectors, labels).map(([value]) => value)).toEqual([-1, 1, -1, 1]);
});
