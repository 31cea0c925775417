// Matches two cameras' pieces by dual decomposition, as L-DD matches observations across a gap. Each link has two
// copies, one in each piece's subproblem. A subproblem takes the best partners that are never in one picture together,
// which is weighted interval scheduling. A multiplier moves evidence between a link's copies until they agree.
//
// Both cameras hold both sides' pieces, so each runs the rounds by itself, and they need no messages.
import { groupBy } from '../../math/collections.js';
import type { Piece } from './track.js';
import { MATCHING } from './tuning.js';

export interface PieceLink {
  own: Piece;
  other: Piece;
  /** That they are one person, summed over the time that both are in view. */
  evidence: number;
  /** The same, less what each piece would have to give up for it. It is above 0 for the links that are chosen. */
  margin: number;
}

interface Copy {
  link: PieceLink;
  partner: Piece;
  twin: Copy;
  value: number;
  /** What its subproblem loses elsewhere by taking it. */
  price: number;
}

/** The best total, and for each copy the best total of those that end before it begins. */
function schedule(
  copies: readonly Copy[],
  start: (copy: Copy) => number,
  end: (copy: Copy) => number,
): { total: number; free: Map<Copy, number> } {
  const sorted = copies.toSorted((a, b) => end(a) - end(b));
  const totals = [0];
  const free = new Map<Copy, number>();
  sorted.forEach((copy, i) => {
    let before = i;
    while (before > 0 && end(sorted[before - 1]) >= start(copy)) before--;
    free.set(copy, totals[before]);
    totals.push(Math.max(totals[i], totals[before] + copy.value));
  });
  return { total: totals[sorted.length], free };
}

const forwards = (copies: readonly Copy[]): ReturnType<typeof schedule> =>
  schedule(
    copies,
    ({ partner }) => partner.enter,
    ({ partner }) => partner.leave,
  );
const backwards = (copies: readonly Copy[]): ReturnType<typeof schedule> =>
  schedule(
    copies,
    ({ partner }) => -partner.leave,
    ({ partner }) => -partner.enter,
  );

function updatePrices(copies: readonly Copy[]): void {
  if (copies.length === 1) return;
  for (const copy of copies) copy.value = copy.link.evidence - copy.twin.price;
  const [before, after] = [forwards(copies).free, backwards(copies).free];
  const around = (copy: Copy): number => before.get(copy)! + after.get(copy)!;
  for (const copy of copies) {
    // The best answer without this copy has one of its rivals, or else nothing in its place.
    let without = around(copy);
    for (const rival of copies) {
      const clashes = rival.partner.enter <= copy.partner.leave && copy.partner.enter <= rival.partner.leave;
      if (clashes && rival !== copy) without = Math.max(without, around(rival) + rival.value);
    }
    copy.price = without - around(copy);
  }
}

/** Sets each link's margin. Returns a bound: no matching of these pieces has more evidence. */
export function matchPieces(links: readonly PieceLink[]): number {
  const copies: Copy[] = [];
  for (const link of links) {
    link.margin = link.evidence;
    if (link.evidence <= 0) continue;
    const first = { link, partner: link.other, value: 0, price: 0 } as Copy;
    first.twin = { link, partner: link.own, twin: first, value: 0, price: 0 };
    copies.push(first, first.twin);
  }
  const subproblems = [...groupBy(copies, ({ twin }) => twin.partner).values()];
  for (let round = 0; round < MATCHING.rounds; round++) subproblems.forEach(updatePrices);
  for (const copy of copies) {
    const { link, price, twin } = copy;
    link.margin = link.evidence - price - twin.price;
    // The multiplier is half the difference of the two prices. The copies' values add up to the link's evidence.
    copy.value = (link.evidence + price - twin.price) / 2;
  }
  return subproblems.reduce((bound, each) => bound + forwards(each).total, 0);
}
