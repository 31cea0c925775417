import type { SceneEstimates } from './scene-estimates.js';
import type { Track } from './track.js';
import { TUNING } from './tuning.js';

const { CAMERA_MOTION } = TUNING;

/** Estimates, from the detections alone, the shift that a moving camera gives everyone at once. */
export class CameraMotion {
  /** The variance of that shift from one frame to the next, in x and y, in pixels squared. */
  readonly variance = new Float64Array(2);
  readonly shiftPx = new Float64Array(2);
  /** What the latest shift adds to everyone's rightward velocity, in pixels a second. */
  velocityChange = 0;
  private velocity = 0;
  /** How far the picture has moved in all. */
  readonly totalShiftPx = new Float64Array(2);
  /** Running sums over pairs of people: of the weighted products of their innovations, and of the weights. */
  private readonly pairProducts = new Float64Array(2);
  private readonly pairWeights = new Float64Array(2);

  /** Fills `shiftPx` from a first matching. False if the camera seems to be still. */
  estimate(tracks: readonly Track[], scene: SceneEstimates, elapsedSeconds: number): boolean {
    for (const { detection, filter } of tracks) if (detection) filter.compare(detection, scene);
    this.estimateAxis(tracks, 0);
    this.estimateAxis(tracks, 1);
    this.totalShiftPx[0] += this.velocity * elapsedSeconds;
    this.velocityChange = (CAMERA_MOTION.continuingShare * this.shiftPx[0]) / elapsedSeconds;
    const kept = Math.exp(-elapsedSeconds / CAMERA_MOTION.velocityMemorySeconds);
    this.velocity = this.velocity * kept + this.velocityChange;
    return this.variance[0] + this.variance[1] > 0;
  }

  private estimateAxis(tracks: readonly Track[], axis: number): void {
    // Sums over people. Each innovation is weighted by its precision, which is 1 over its variance.
    let precision = 0;
    let innovations = 0;
    let squaredPrecisions = 0;
    let squaredInnovations = 0;
    for (const { detection, filter, isConfirmed } of tracks) {
      if (!detection || !isConfirmed) continue;
      const ownVariance = filter.innovationVariance(axis);
      const limit = CAMERA_MOTION.maxInnovationDeviations * Math.sqrt(ownVariance + this.variance[axis]);
      const weighted = Math.max(-limit, Math.min(limit, filter.innovation[axis])) / ownVariance;
      precision += 1 / ownVariance;
      innovations += weighted;
      squaredPrecisions += 1 / ownVariance ** 2;
      squaredInnovations += weighted ** 2;
    }
    // People's own errors are independent, so the mean product of two people's innovations is the variance of
    // the camera's shift. The square of a sum, less the sum of the squares, is the sum over pairs.
    const { pairProducts, pairWeights } = this;
    const { keptShare, significanceDeviations } = CAMERA_MOTION;
    const products = (pairProducts[axis] =
      keptShare * pairProducts[axis] + innovations ** 2 - squaredInnovations);
    const weight = (pairWeights[axis] = keptShare * pairWeights[axis] + precision ** 2 - squaredPrecisions);
    const variance =
      weight > 1e-12 ? Math.max(0, products - significanceDeviations * Math.sqrt(weight)) / weight : 0;
    this.variance[axis] = variance;
    // The posterior mean of the shift, under a normal prior of that variance.
    this.shiftPx[axis] = (innovations * variance) / (1 + precision * variance);
    this.totalShiftPx[axis] += this.shiftPx[axis];
  }
}
