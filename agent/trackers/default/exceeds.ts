const ROUNDING_SECONDS = 1e-4;

/** A limit is often a whole number of frames. Rounding must not decide it, or the clock's origin would matter. */
export function exceeds(seconds: number, limitSeconds: number): boolean {
  return seconds > limitSeconds + ROUNDING_SECONDS;
}
