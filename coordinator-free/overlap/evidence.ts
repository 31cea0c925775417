// What one moment says about whether two cameras' footprints are one person's.
import { square } from '../../math/scalars.js';
import { VX, VY, X, XX, XY, Y, YY } from './footprints.js';
import { EVIDENCE, FEET } from './tuning.js';

/** Student's t with these degrees of freedom, since boxes are sometimes far out. */
const FREEDOM = 6;

/** The squared Mahalanobis distance and the covariance of the last `compare`, which are kept to allocate nothing. */
export const compared = { dx: 0, dy: 0, xx: 0, xy: 0, yy: 0, determinant: 0, distance: 0 };

/** `noise` multiplies the footprints' spreads, and `slack` is a variance that is added to them. */
export function compare(
  a: Float64Array,
  i: number,
  b: Float64Array,
  j: number,
  noise: number,
  slack: number,
): void {
  const least = slack + square(FEET.leastSpread);
  const dx = (compared.dx = a[i + X] - b[j + X]);
  const dy = (compared.dy = a[i + Y] - b[j + Y]);
  const xx = (compared.xx = noise * noise * (a[i + XX] + b[j + XX]) + least);
  const xy = (compared.xy = noise * noise * (a[i + XY] + b[j + XY]));
  const yy = (compared.yy = noise * noise * (a[i + YY] + b[j + YY]) + least);
  compared.determinant = xx * yy - xy * xy;
  compared.distance = (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / compared.determinant;
}

export function distancePenalty(squaredDistance: number): number {
  return (FREEDOM / 2 + 1) * Math.log(1 + squaredDistance / FREEDOM);
}

/** From the squared difference of two velocities, and its variance for one person. */
export function motionEvidence(difference: number, variance: number): number {
  const strangers = variance + square(EVIDENCE.strangerVelocitySpread);
  return Math.log(
    (strangers / variance) * square((1 + difference / (2 * strangers)) / (1 + difference / (2 * variance))),
  );
}

/** Past this squared distance the evidence is the least, so most pairs need no logarithm. */
const HOPELESS = 60;

/** From place and velocity. It is 0 if either person was not seen. */
export function evidenceAt(
  a: Float64Array,
  i: number,
  b: Float64Array,
  j: number,
  noise: number,
  slack = 0,
): number {
  compare(a, i, b, j, noise, slack);
  const { distance, determinant, xx, yy } = compared;
  if (Number.isNaN(distance)) return 0;
  if (distance > HOPELESS) return EVIDENCE.least;
  const { strangerArea, velocitySpread, velocityWeight } = EVIDENCE;
  // A footprint that is vaguer than the strangers' area says nothing either way.
  const peak = Math.log(1 + strangerArea / (2 * Math.PI * Math.sqrt(determinant)));
  const place = peak - distancePenalty(distance);
  const difference = square(a[i + VX] - b[j + VX]) + square(a[i + VY] - b[j + VY]);
  const motion = motionEvidence(difference, square(velocitySpread) + (xx + yy) / 2);
  return Math.max(EVIDENCE.least, Math.min(EVIDENCE.most, place + velocityWeight * motion));
}
