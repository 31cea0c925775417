// The terms of the log-odds that a detection shows a known person and not a new one.
import { colourDistance } from './colour-histograms.js';
import type { SceneEstimates } from './scene-estimates.js';
import { TUNING } from './tuning.js';

const { EVIDENCE } = TUNING;

/** The log density of Student's t, less a constant. The distance is Mahalanobis's, and variances are in pixels squared. */
export function positionLogOdds(
  squaredDistance: number,
  varianceX: number,
  varianceY: number,
  heightPx: number,
): number {
  // The product of the two standard deviations, in body heights: a vague prediction is weak evidence.
  const logArea = 0.5 * Math.log((varianceX * varianceY) / (heightPx * heightPx) ** 2);
  const degrees = EVIDENCE.positionDegreesOfFreedom;
  return -logArea - (degrees / 2 + 1) * Math.log(1 + squaredDistance / degrees);
}

/** The same for width and height, with heavier tails. */
export function sizeLogOdds(squaredDistance: number): number {
  const degrees = EVIDENCE.sizeDegreesOfFreedom;
  return -(degrees / 2 + 1) * Math.log(1 + squaredDistance / degrees);
}

/** The heavy tails of `sizeLogOdds` alone would let a track slide onto somebody far behind. */
export function heightRatioLogOdds(detectedOverPredicted: number): number {
  const penalty = detectedOverPredicted < 1 ? EVIDENCE.shortBoxPenalty : EVIDENCE.tallBoxPenalty;
  return -penalty * Math.log(detectedOverPredicted) ** 2;
}

export function colourLogOdds(a: Float32Array, b: Float32Array, scene: SceneEstimates): number {
  const relativeDistance = colourDistance(a, b) / scene.colourDistance;
  return EVIDENCE.colourWeight * (EVIDENCE.neutralColourDistanceFactor - relativeDistance);
}
