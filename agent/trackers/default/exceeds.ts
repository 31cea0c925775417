const ROUNDING_SECONDS = 1e-4;

/**
 * Compares times with a margin. A limit is often a whole number of frames, and without the margin rounding would
 * decide such a case, so that results would depend on when the clock began.
 */
export function exceeds(seconds: number, limitSeconds: number): boolean {
  return seconds > limitSeconds + ROUNDING_SECONDS;
}
