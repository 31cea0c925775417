// MOTChallenge's rules for which boxes are scored.
import type { MotRow } from '../files/mot.js';
import { bestMatching } from './matching.js';
import { findOverlaps, LEAST_IOU, reaches } from './overlaps.js';

/** MOT17 is scored like MOT16. */
export const MOT_RULE_NAMES = ['MOT15', 'MOT16', 'MOT20'] as const;
export type MotRules = (typeof MOT_RULE_NAMES)[number];

export const PEDESTRIAN = 1;
/** MOTChallenge's classes, from 1. */
export const MOT_CLASS_NAMES = [
  'pedestrian',
  'person on vehicle',
  'car',
  'bicycle',
  'motorbike',
  'non motorized vehicle',
  'static person',
  'distractor',
  'occluder',
  'occluder on the ground',
  'occluder full',
  'reflection',
  'crowd',
];
/** A person on a vehicle, a static person, a distractor and a reflection. MOT20 adds unpowered vehicles. */
const DISTRACTORS: Record<MotRules, number[]> = { MOT15: [], MOT16: [2, 7, 8, 12], MOT20: [2, 6, 7, 8, 12] };

/** Truth with a class column is MOT16 or later. Only the name of the sequence tells MOT20 from MOT16. */
export function rulesFor(truth: readonly MotRow[], sequenceName = ''): MotRules {
  if (truth[0]?.classId === undefined) return 'MOT15';
  return /^MOT20\b/i.test(sequenceName) ? 'MOT20' : 'MOT16';
}

/** The boxes of one frame that count. A reported box on a distractor is neither right nor wrong. */
export function boxesThatCount(
  truth: readonly MotRow[],
  result: readonly MotRow[],
  rules: MotRules,
): { truth: readonly MotRow[]; result: readonly MotRow[] } {
  const isDistractor = ({ classId = PEDESTRIAN }: MotRow): boolean => DISTRACTORS[rules].includes(classId);
  const counted = truth.filter(
    ({ score, classId = PEDESTRIAN }) => score !== 0 && (rules === 'MOT15' || classId === PEDESTRIAN),
  );
  if (!truth.some(isDistractor)) return { truth: counted, result };
  const matches = bestMatching(findOverlaps(truth, result), ({ iou }) => (reaches(iou, LEAST_IOU) ? iou : 0));
  const excused = new Set(
    matches.filter((match) => isDistractor(truth[match.truth])).map((match) => match.result),
  );
  return { truth: counted, result: result.filter((_, place) => !excused.has(place)) };
}
