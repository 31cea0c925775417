// The CLEAR MOT scores, which match true and reported boxes frame by frame.
import { sumOf } from '../math/collections.js';
import type { ComparedFrame } from './comparison.js';
import { bestMatching, share } from './matching.js';
import { LEAST_IOU, reaches, type Overlap } from './overlaps.js';

/** CLEAR MOT (Bernardin and Stiefelhagen) and the trajectory counts (Wu and Nevatia), as in TrackEval. */
export interface ClearScores {
  MOTA: number;
  /** The mean intersection over union of matched boxes. */
  MOTP: number;
  TP: number;
  FP: number;
  FN: number;
  IDSW: number;
  Frag: number;
  MT: number;
  PT: number;
  ML: number;
}

export interface MatchedFrame extends ComparedFrame {
  matches: Overlap[];
  /** How many of the matched people were not matched in the frame before. */
  starts: number;
}

/** Outweighs any sum of overlaps, so that a match that still holds is kept. */
const CONTINUITY_BONUS = 1000;

/** Matches one sequence's boxes frame by frame. */
export function matchFrames(frames: readonly ComparedFrame[]): MatchedFrame[] {
  let lastMatched = new Map<number, number>();
  return frames.map((frame) => {
    const { people, identities } = frame;
    // TrackEval skips a frame with no true box or no reported box, so such a frame interrupts no match.
    if (people.length === 0 || identities.length === 0) return { ...frame, matches: [], starts: 0 };
    const matches = bestMatching(frame.overlaps, ({ truth, result, iou }) => {
      if (!reaches(iou, LEAST_IOU)) return 0;
      return lastMatched.get(people[truth]) === identities[result] ? CONTINUITY_BONUS + iou : iou;
    });
    const starts = matches.filter(({ truth }) => !lastMatched.has(people[truth])).length;
    lastMatched = new Map(matches.map(({ truth, result }) => [people[truth], identities[result]]));
    return { ...frame, matches, starts };
  });
}

/** Each sequence is counted alone, and the counts are added. */
export function scoreClear(sequences: readonly (readonly MatchedFrame[])[]): ClearScores {
  const frames = sequences.flat();
  const records = sequences.flatMap(recordsOfPeople);
  const TP = sumOf(records, ({ matched }) => matched);
  const FP = sumOf(frames, ({ identities }) => identities.length) - TP;
  const FN = sumOf(records, ({ seen }) => seen) - TP;
  const IDSW = sumOf(records, ({ switches }) => switches);
  const overlap = sumOf(frames, ({ matches }) => sumOf(matches, ({ iou }) => iou));
  return {
    // Equation 3.1 of Ristani's thesis. As in TrackEval, the mismatches are identity switches only.
    MOTA: share(TP - FP - IDSW, TP + FN),
    MOTP: share(overlap, TP),
    ...{ TP, FP, FN, IDSW },
    Frag: sumOf(frames, ({ starts }) => starts) - records.filter(({ matched }) => matched > 0).length,
    ...countByCoverage(records.map(({ matched, seen }) => matched / seen)),
  };
}

/** How many people were mostly tracked, partly tracked and mostly lost, from each one's tracked share. */
export function countByCoverage(shares: readonly number[]): Pick<ClearScores, 'MT' | 'PT' | 'ML'> {
  const MT = shares.filter((tracked) => tracked > 0.8).length;
  const ML = shares.filter((tracked) => tracked < 0.2).length;
  return { MT, PT: shares.length - MT - ML, ML };
}

interface PersonRecord {
  seen: number;
  matched: number;
  switches: number;
  identity?: number;
}

function recordsOfPeople(frames: readonly MatchedFrame[]): PersonRecord[] {
  const records = new Map<number, PersonRecord>();
  for (const { people, identities, matches } of frames) {
    for (const person of people) {
      const record = records.get(person);
      if (record) record.seen++;
      else records.set(person, { seen: 1, matched: 0, switches: 0 });
    }
    for (const { truth, result } of matches) {
      const record = records.get(people[truth]) as PersonRecord;
      if (record.matched++ > 0 && record.identity !== identities[result]) record.switches++;
      record.identity = identities[result];
    }
  }
  return [...records.values()];
}
