// A box is four numbers of an array from an offset: left, top, width and height.

/** The length that two intervals share. */
export function sharedLength(startA: number, lengthA: number, startB: number, lengthB: number): number {
  return Math.max(0, Math.min(startA + lengthA, startB + lengthB) - Math.max(startA, startB));
}

export function sharedArea(a: ArrayLike<number>, atA: number, b: ArrayLike<number>, atB: number): number {
  // Most pairs are far apart, and comparisons find that out soonest.
  if (a[atA + 1] >= b[atB + 1] + b[atB + 3] || b[atB + 1] >= a[atA + 1] + a[atA + 3]) return 0;
  if (a[atA] >= b[atB] + b[atB + 2] || b[atB] >= a[atA] + a[atA + 2]) return 0;
  return (
    sharedLength(a[atA], a[atA + 2], b[atB], b[atB + 2]) *
    sharedLength(a[atA + 1], a[atA + 3], b[atB + 1], b[atB + 3])
  );
}

/** Intersection over union; 0 for boxes of no size. */
export function iou(a: ArrayLike<number>, atA: number, b: ArrayLike<number>, atB: number): number {
  const shared = sharedArea(a, atA, b, atB);
  return shared === 0 ? 0 : shared / (a[atA + 2] * a[atA + 3] + b[atB + 2] * b[atB + 3] - shared);
}
