import type { ComparedFrame } from './comparison.js';
import { bestMatching, Numbering, PairTally, share, sumOf } from './matching.js';
import { LEAST_IOU } from './overlaps.js';

/** The identity measures of Ristani's thesis, section 3.2. The counts are boxes, or seconds in view. */
export interface IdentityScores {
  IDF1: number;
  IDP: number;
  IDR: number;
  IDTP: number;
  IDFP: number;
  IDFN: number;
}

/** How long each person and identity coincide, and how much there is of either side. */
export interface Agreement {
  together: PairTally;
  trueAmount: number;
  reportedAmount: number;
}

export function agreementOf(frames: readonly ComparedFrame[]): Agreement {
  const together = new PairTally();
  for (const { people, identities, overlaps } of frames) {
    for (const { truth, result, iou } of overlaps) {
      if (iou >= LEAST_IOU) together.add(people[truth], identities[result], 1);
    }
  }
  return {
    together,
    trueAmount: sumOf(frames, ({ people }) => people.length),
    reportedAmount: sumOf(frames, ({ identities }) => identities.length),
  };
}

/** Gives each person one identity for good, in the way kindest to the result. Each part is matched alone. */
export function scoreIdentity(parts: readonly Agreement[]): IdentityScores {
  const IDTP = sumOf(parts, ({ together }) => {
    // Numbered afresh, so that one camera of a large site costs no more than its own identities.
    const columns = new Numbering<number>();
    const pairs = together.pairs.map((pair) => ({ ...pair, result: columns.numberOf(pair.result) }));
    const amountOf = ({ amount }: { amount: number }): number => amount;
    return sumOf(bestMatching(pairs, amountOf), amountOf);
  });
  // Seconds added in another order can differ in the last digit, which must not show as an error.
  const surplus = (total: number): number => (total - IDTP > 1e-12 * total ? total - IDTP : 0);
  const IDFN = surplus(sumOf(parts, ({ trueAmount }) => trueAmount));
  const IDFP = surplus(sumOf(parts, ({ reportedAmount }) => reportedAmount));
  return {
    IDF1: share(2 * IDTP, 2 * IDTP + IDFP + IDFN),
    IDP: share(IDTP, IDTP + IDFP),
    IDR: share(IDTP, IDTP + IDFN),
    ...{ IDTP, IDFP, IDFN },
  };
}
