// Finds the true and reported boxes of a frame that overlap, and their intersection over union (IoU).
import type { MotRow } from '../files/mot.js';
import { InputError } from '../protocol/input-error.js';
import type { Pair } from './matching.js';

/** Two boxes can match if their IoU is at least this. */
export const LEAST_IOU = 0.5;

const MAX_OVERLAPS_IN_A_FRAME = 1_000_000;

/** A true and a reported box that overlap, each given by its index in the frame. */
export interface Overlap extends Pair {
  iou: number;
}

/** Allows for rounding just as TrackEval does. */
export function reaches(iou: number, threshold: number): boolean {
  return iou >= threshold - Number.EPSILON;
}

export function findOverlaps(truth: readonly MotRow[], result: readonly MotRow[]): Overlap[] {
  const byLeft = (rows: readonly MotRow[]): number[] =>
    [...rows.keys()].sort((a, b) => rows[a].left - rows[b].left);
  const [truthOrder, resultOrder] = [byLeft(truth), byLeft(result)];
  const overlaps: Overlap[] = [];
  const compare = (t: number, r: number): void => {
    const iou = iouOf(truth[t], result[r]);
    if (iou > 0 && overlaps.push({ truth: t, result: r, iou }) > MAX_OVERLAPS_IN_A_FRAME) {
      const limit = `over the limit of ${MAX_OVERLAPS_IN_A_FRAME} overlapping pairs of boxes`;
      throw new InputError(`Frame ${truth[t].frame} is ${limit}. Check that the first column is the frame.`);
    }
  };
  // A sweep from left to right: each box is compared only with those whose left side lies within its width.
  for (let i = 0, j = 0; i < truth.length && j < result.length;) {
    const [t, r] = [truthOrder[i], resultOrder[j]];
    if (truth[t].left <= result[r].left) {
      const right = truth[t].left + truth[t].width;
      for (let k = j; k < result.length && result[resultOrder[k]].left < right; k++)
        compare(t, resultOrder[k]);
      i++;
    } else {
      const right = result[r].left + result[r].width;
      for (let k = i; k < truth.length && truth[truthOrder[k]].left < right; k++) compare(truthOrder[k], r);
      j++;
    }
  }
  return overlaps;
}

/** From corners, as TrackEval computes it, so that a box exactly at a threshold falls the same way. */
function iouOf(a: MotRow, b: MotRow): number {
  const width = Math.min(a.left + a.width, b.left + b.width) - Math.max(a.left, b.left);
  const height = Math.min(a.top + a.height, b.top + b.height) - Math.max(a.top, b.top);
  if (width <= 0 || height <= 0) return 0;
  return (width * height) / (areaOf(a) + areaOf(b) - width * height);
}

/** Adding and subtracting `left` and `top` repeats the rounding of the corners. */
function areaOf({ left, top, width, height }: MotRow): number {
  return (left + width - left) * (top + height - top);
}
