import { share } from './matching.js';
import type { Mistake } from './mistakes.js';

/**
 * Multi-camera tracking accuracy (equation 3.2 of Ristani's thesis): the detection F1, times the shares of
 * steps within a camera and of handovers that have no mismatch. A mismatch is a fragmentation or a merge.
 */
export function scoreMcta(
  counts: { TP: number; FP: number; FN: number; handovers: number },
  mistakes: readonly Mistake[],
): number {
  const { TP, FP, FN, handovers } = counts;
  const mismatches = mistakes.flatMap(({ camera, lost, taken }) =>
    [lost, taken].flatMap((before) => (before ? [{ across: before.camera !== camera }] : [])),
  );
  const across = mismatches.filter((mismatch) => mismatch.across).length;
  const within = mismatches.length - across;
  return (
    share(2 * TP, 2 * TP + FP + FN) * unspoilt(within, TP + FN - handovers) * unspoilt(across, handovers)
  );
}

/** A swap is two mismatches at one step, so there can be more mismatches than steps. */
function unspoilt(mismatches: number, steps: number): number {
  return Math.max(0, 1 - mismatches / Math.max(1, steps));
}
