// A box is four numbers of an array from an offset: left, top, width and height.

/** The length that two intervals share. */
export function sharedLength(startA: number, lengthA: number, startB: number, lengthB: number): number {
  return Math.max(0, Math.min(startA + lengthA, startB + lengthB) - Math.max(startA, startB));
}

export function sharedArea(a: ArrayLike<number>, atA: number, b: ArrayLike<number>, atB: number): number {
  const width = sharedLength(a[atA], a[atA + 2], b[atB], b[atB + 2]);
  return width === 0 ? 0 : width * sharedLength(a[atA + 1], a[atA + 3], b[atB + 1], b[atB + 3]);
}

/** Intersection over union; 0 for boxes of no size. */
export function iou(a: ArrayLike<number>, atA: number, b: ArrayLike<number>, atB: number): number {
  const shared = sharedArea(a, atA, b, atB);
  return shared === 0 ? 0 : shared / (a[atA + 2] * a[atA + 3] + b[atB + 2] * b[atB + 3] - shared);
}
