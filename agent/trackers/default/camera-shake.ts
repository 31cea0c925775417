import type { Scene } from './scene.js';
import type { Track } from './track.js';

/** The share of its memory that the estimate keeps from one frame to the next. */
const KEPT = 0.95;
/** In standard deviations: how far one person's surprise counts, and how far agreement must beat chance. */
const MAX_SURPRISE = 2.5;
const SIGNIFICANCE = 2.5;
/** The share of the camera's latest turn that is taken to go on. */
const LASTING_TURN = 0.4;
/** A steady turn cannot be told from everyone walking one way, so the camera's speed is forgotten. */
const SPEED_MEMORY_SECONDS = 2;

/** Finds, from the detections alone, the shift that a moving camera gives everyone at once. */
export class CameraShake {
  /** The variance of that shift from one frame to the next, across and down, in pixels squared. */
  readonly variance = new Float64Array(2);
  readonly shiftPx = new Float64Array(2);
  /** What the latest shift adds to everyone's rightward speed, in pixels a second. */
  speedChange = 0;
  private speed = 0;
  /** How far the picture has moved in all. */
  readonly totalShiftPx = new Float64Array(2);
  private readonly agreement = new Float64Array(2);
  private readonly agreementWeight = new Float64Array(2);

  /** Fills `shiftPx` from a first matching. False if the camera seems to be still. */
  measure(tracks: readonly Track[], scene: Scene, elapsedSeconds: number): boolean {
    for (const { sighting, motion } of tracks) if (sighting) motion.compare(sighting, scene);
    this.measureAxis(tracks, 0);
    this.measureAxis(tracks, 1);
    this.totalShiftPx[0] += this.speed * elapsedSeconds;
    this.speedChange = (LASTING_TURN * this.shiftPx[0]) / elapsedSeconds;
    this.speed = this.speed * Math.exp(-elapsedSeconds / SPEED_MEMORY_SECONDS) + this.speedChange;
    return this.variance[0] + this.variance[1] > 0;
  }

  private measureAxis(tracks: readonly Track[], axis: number): void {
    let precision = 0;
    let pull = 0;
    let ownPrecision = 0;
    let ownPull = 0;
    for (const { sighting, motion, isConfirmed } of tracks) {
      if (!sighting || !isConfirmed) continue;
      const spread = motion.spread(axis);
      const limit = MAX_SURPRISE * Math.sqrt(spread + this.variance[axis]);
      const weighted = Math.max(-limit, Math.min(limit, motion.surprise[axis])) / spread;
      precision += 1 / spread;
      pull += weighted;
      ownPrecision += 1 / spread ** 2;
      ownPull += weighted ** 2;
    }
    // People's own errors are independent, so the mean product of two people's surprises is the camera's.
    const agreement = (this.agreement[axis] = KEPT * this.agreement[axis] + pull ** 2 - ownPull);
    const weight = (this.agreementWeight[axis] =
      KEPT * this.agreementWeight[axis] + precision ** 2 - ownPrecision);
    const variance = weight > 1e-12 ? Math.max(0, agreement - SIGNIFICANCE * Math.sqrt(weight)) / weight : 0;
    this.variance[axis] = variance;
    this.shiftPx[axis] = (pull * variance) / (1 + precision * variance);
    this.totalShiftPx[axis] += this.shiftPx[axis];
  }
}
