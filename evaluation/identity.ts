import { Numbering, sumOf } from '../math/collections.js';
import type { ComparedFrame } from './comparison.js';
import { bestMatching, PairTally, share } from './matching.js';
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

/**
 * The time that each person shares with each identity, and the total time of all people and of all
 * identities.
 */
export interface Agreement {
  together: PairTally;
  trueAmount: number;
  reportedAmount: number;
}

export function agreementOf(frames: readonly ComparedFrame[]): Agreement {
  const together = new PairTally();
  for (const { people, identities, overlaps } of frames) {
    for (const { truth, result, iou } of overlaps) {
      // Equation 3.3: boxes that overlap by less than this are a miss.
      if (iou >= LEAST_IOU) together.add(people[truth], identities[result], 1);
    }
  }
  return {
    together,
    trueAmount: sumOf(frames, ({ people }) => people.length),
    reportedAmount: sumOf(frames, ({ identities }) => identities.length),
  };
}

/**
 * The truth-to-result match (section 3.2.1) pairs each person with at most one identity for the whole run, so
 * that the errors are fewest. Each of `parts` is matched alone, and the counts are added.
 */
export function scoreIdentity(parts: readonly Agreement[]): IdentityScores {
  // The thesis minimises the misses of equation 3.4. Maximising the shared time gives the same match
  // (equation 3.8), and needs no nodes for unmatched trajectories.
  const IDTP = sumOf(parts, ({ together }) => {
    // Numbered afresh, so that one camera of a large site costs no more than its own identities.
    const columns = new Numbering<number>();
    const pairs = together.pairs.map((pair) => ({ ...pair, result: columns.numberOf(pair.result) }));
    const amountOf = ({ amount }: { amount: number }): number => amount;
    return sumOf(bestMatching(pairs, amountOf), amountOf);
  });
  // Seconds summed in another order can differ in the last digit, which must not count as an error.
  const surplus = (total: number): number => (total - IDTP > 1e-12 * total ? total - IDTP : 0);
  // Equations 3.6 and 3.7, by way of 3.8: whatever is not matched is a false negative or a false positive.
  const IDFN = surplus(sumOf(parts, ({ trueAmount }) => trueAmount));
  const IDFP = surplus(sumOf(parts, ({ reportedAmount }) => reportedAmount));
  return {
    IDF1: share(2 * IDTP, 2 * IDTP + IDFP + IDFN), // equation 3.11
    IDP: share(IDTP, IDTP + IDFP), // equation 3.9
    IDR: share(IDTP, IDTP + IDFN), // equation 3.10
    ...{ IDTP, IDFP, IDFN },
  };
}
