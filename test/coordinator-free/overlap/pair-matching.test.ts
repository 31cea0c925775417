import { expect, test } from 'vitest';
import { matchPieces } from '../../../coordinator-free/overlap/pair-matching.js';
import { areAtOneTime, Piece } from '../../../coordinator-free/overlap/track.js';
import { Random } from '../../../math/random.js';

function problem(seed) {
  const random = new Random(seed);
  const [own, others] = ['a', 'b'].map((camera) =>
    Array.from({ length: 4 }, (_, i) => {
      const enter = random.between(0, 10);
      return new Piece(camera + i, { camera, enter, leave: enter + random.between(1, 6) });
    }),
  );
  return own.flatMap((mine) =>
    others
      .filter((other) => areAtOneTime(mine, other))
      .map((other) => ({ own: mine, other, evidence: random.between(-3, 10), margin: 0 })),
  );
}

const clash = (a, b) =>
  (a.own === b.own && areAtOneTime(a.other, b.other)) || (a.other === b.other && areAtOneTime(a.own, b.own));

/** Tries every set of links. */
function bestTotal([first, ...rest]) {
  if (!first) return 0;
  return Math.max(bestTotal(rest), first.evidence + bestTotal(rest.filter((link) => !clash(first, link))));
}

test('the bound is never below the best matching, and the margins nearly always pick that one', () => {
  let [picked, tight] = [0, 0];
  for (let seed = 0; seed < 200; seed++) {
    const links = problem(seed);
    const [bound, best] = [matchPieces(links), bestTotal(links)];
    expect(bound).toBeGreaterThanOrEqual(best - 1e-9);
    const total = links.reduce((sum, { margin, evidence }) => sum + (margin > 0 ? evidence : 0), 0);
    picked += Number(Math.abs(total - best) < 1e-9);
    tight += Number(bound < 1.05 * best + 1e-9);
  }
  expect(picked).toBeGreaterThan(180);
  expect(tight).toBeGreaterThan(150);
});
