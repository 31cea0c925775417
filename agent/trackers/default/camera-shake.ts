import type { Scene } from './scene.js';
import { SETTINGS as S } from './settings.js';
import type { Track } from './track.js';

/** Finds, from the detections alone, the shift that a moving camera gives everyone at once. */
export class CameraShake {
  /** The variance of that shift from one frame to the next, across and down, in pixels squared. */
  readonly variance = new Float64Array(2);
  readonly shiftPx = new Float64Array(2);
  private readonly agreement = new Float64Array(2);
  private readonly agreementWeight = new Float64Array(2);

  /** Fills `shiftPx` from a first matching. False if the camera seems to be still. */
  measure(tracks: readonly Track[], scene: Scene): boolean {
    let isMoving = false;
    for (const { sighting, motion } of tracks) if (sighting) motion.compare(sighting, scene);
    for (let axis = 0; axis < 2; axis++) {
      let precision = 0;
      let pull = 0;
      let ownPrecision = 0;
      let ownPull = 0;
      for (const { sighting, motion, id } of tracks) {
        if (!sighting || !id) continue;
        const spread = motion.spread(axis);
        const limit = 2.5 * Math.sqrt(spread + this.variance[axis]);
        const weighted = Math.max(-limit, Math.min(limit, motion.surprise[axis])) / spread;
        precision += 1 / spread;
        pull += weighted;
        ownPrecision += 1 / spread ** 2;
        ownPull += weighted ** 2;
      }
      // People's own errors are independent, so the mean product of two people's surprises is the camera's.
      const kept = 1 - S.cameraRate;
      this.agreement[axis] = kept * this.agreement[axis] + pull ** 2 - ownPull;
      this.agreementWeight[axis] = kept * this.agreementWeight[axis] + precision ** 2 - ownPrecision;
      const weight = this.agreementWeight[axis];
      const byChance = 2 * Math.sqrt(weight);
      const variance =
        weight > 1e-12 && S.cameraRate > 0 ? Math.max(0, this.agreement[axis] - byChance) / weight : 0;
      this.variance[axis] = variance;
      this.shiftPx[axis] = (pull * variance) / (1 + precision * variance);
      isMoving ||= variance > 0;
    }
    return isMoving;
  }
}
