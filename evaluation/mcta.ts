import { share } from './matching.js';
import type { Mistake } from './mistakes.js';

/**
 * Multi-camera tracking accuracy (section 3.1.3 of Ristani's thesis). A mismatch is a fragmentation or a
 * merge (section 3.1.1).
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
  // Equation 3.2 is the product of these three.
  const detectionF1 = share(2 * TP, 2 * TP + FP + FN);
  const withinCameraTerm = shareWithoutMismatch(within, TP + FN - handovers);
  const handoverTerm = shareWithoutMismatch(across, handovers);
  return detectionF1 * withinCameraTerm * handoverTerm;
}

/**
 * 1 - M / T. Unlike the thesis, it stops at 0: a swap is two mismatches at one detection, so M can exceed T.
 */
function shareWithoutMismatch(mismatches: number, trueDetections: number): number {
  return Math.max(0, 1 - mismatches / Math.max(1, trueDetections));
}
