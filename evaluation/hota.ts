import { groupBy, sumOf } from '../math/collections.js';
import type { ComparedFrame, Comparison } from './comparison.js';
import { bestMatching, PairTally, share, type Tally } from './matching.js';
import { reaches } from './overlaps.js';

/** HOTA (Luiten et al.) as in TrackEval: each is a mean over 19 thresholds of overlap. */
export interface HotaScores {
  HOTA: number;
  DetA: number;
  AssA: number;
}

/** The boxes, or the seconds in view, of each person and of each identity, indexed by number. */
export interface Amounts {
  people: Float64Array;
  identities: Float64Array;
}

const THRESHOLDS = Array.from({ length: 19 }, (_, step) => 0.05 + 0.05 * step);

export function scoreHota({ sequences, personIds, identityIds }: Comparison): HotaScores {
  const frames = sequences.flat();
  const amounts = {
    people: new Float64Array(personIds.length),
    identities: new Float64Array(identityIds.length),
  };
  for (const { people, identities } of frames) {
    for (const person of people) amounts.people[person]++;
    for (const identity of identities) amounts.identities[identity]++;
  }
  const byLevel = groupBy(matchByAlignment(frames, amounts), ({ iou }) =>
    THRESHOLDS.findLastIndex((threshold) => reaches(iou, threshold)),
  );
  // From the strictest threshold down, each level adds its matches to those above it.
  const matched = new PairTally();
  const levels = [...THRESHOLDS.keys()].reverse().map((level) => {
    for (const { person, identity } of byLevel.get(level) ?? []) matched.add(person, identity, 1);
    return hotaOfMatches(matched.pairs, amounts);
  });
  const mean = (name: keyof HotaScores): number => sumOf(levels, (level) => level[name]) / levels.length;
  return { HOTA: mean('HOTA'), DetA: mean('DetA'), AssA: mean('AssA') };
}

/** The scores at one threshold, from how much of each person was matched to each identity. */
export function hotaOfMatches(matched: readonly Tally[], amounts: Amounts): HotaScores {
  const found = sumOf(matched, ({ amount }) => amount);
  const everything = sumOf(amounts.people, Number) + sumOf(amounts.identities, Number);
  const DetA = Math.min(1, share(found, everything - found));
  const AssA = share(
    sumOf(matched, (pair) => pair.amount * jaccard(pair, amounts)),
    found,
  );
  return { HOTA: Math.sqrt(DetA * AssA), DetA, AssA };
}

function jaccard({ truth, result, amount }: Tally, { people, identities }: Amounts): number {
  return share(amount, people[truth] + identities[result] - amount);
}

/**
 * Matches each frame's boxes by their overlap times HOTA's global alignment score, which says how well the
 * person and the identity coincide over the whole sequence.
 */
function matchByAlignment(
  frames: readonly ComparedFrame[],
  amounts: Amounts,
): { person: number; identity: number; iou: number }[] {
  const together = new PairTally();
  for (const { people, identities, overlaps } of frames) {
    const [trueSums, reportedSums] = [people.map(() => 0), identities.map(() => 0)];
    for (const { truth, result, iou } of overlaps) {
      trueSums[truth] += iou;
      reportedSums[result] += iou;
    }
    for (const { truth, result, iou } of overlaps) {
      together.add(people[truth], identities[result], iou / (trueSums[truth] + reportedSums[result] - iou));
    }
  }
  return frames.flatMap(({ people, identities, overlaps }) => {
    const matches = bestMatching(overlaps, (overlap) => {
      const [truth, result] = [people[overlap.truth], identities[overlap.result]];
      return overlap.iou * jaccard({ truth, result, amount: together.amountOf(truth, result) }, amounts);
    });
    return matches.map(({ truth, result, iou }) => ({
      person: people[truth],
      identity: identities[result],
      iou,
    }));
  });
}
