import type { Motion } from './motion.js';
import type { Sighting } from './sightings.js';

/** The share by which one sighting changes an estimate, once the first few hundred are past. */
const LEARNING_RATE = 0.01;
/** The median jitter, and the mean agreement in sign of successive surprises, of a filter that fits. */
const FITTING_JITTER = 0.4;
const FITTING_LAG = 0.13;
const MIN_NOISE = 0.13;
const MAX_NOISE = 4;
const MAX_AGILITY = 10;
const MIN_COLOUR_DISTANCE = 0.05;
const MAX_COLOUR_DISTANCE = 0.5;
/** Across, down and height. A width has no speed. */
const MOVING_AXES = [0, 1, 3];

/** What the tracker learns about its camera and detector as it goes, so that no setting depends on them. */
export class Scene {
  /** Multiplies the variance of the detector's errors. */
  noise = 1;
  /** By axis: multiplies the variance of changes in speed. */
  readonly agility = new Float64Array(4).fill(1);
  /** A person's width over their height. */
  aspect = 0.4;
  /** The usual distance between a track's colours and its next sighting's. */
  colourDistance = 0.15;
  private lessons = 0;

  /**
   * Learns from a track that was seen in the last frame too, and has just been compared. Lag shows as
   * surprises that repeat, and noise as surprises that differ. Going by signs alone shrugs off outliers.
   */
  learnMotion(motion: Motion, { box, cutAcross, cutDown }: Sighting): void {
    if (cutAcross || cutDown) return;
    const { lastSurprise } = motion;
    const rate = LEARNING_RATE * (1 + 300 / (30 + this.lessons++));
    let jitter = 0;
    for (let i = 0; i < MOVING_AXES.length; i++) {
      const axis = MOVING_AXES[i];
      const surprise = motion.surprise[axis] / Math.sqrt(motion.spread(axis));
      const lag = Math.sign(surprise * lastSurprise[axis]);
      this.agility[axis] = nudged(this.agility[axis], rate * (lag - FITTING_LAG), 1, MAX_AGILITY);
      jitter += (surprise - lastSurprise[axis]) ** 2 / (2 * MOVING_AXES.length);
      lastSurprise[axis] = surprise;
    }
    this.noise = nudged(this.noise, rate * Math.sign(jitter - FITTING_JITTER), MIN_NOISE, MAX_NOISE);
    this.aspect += LEARNING_RATE * (box[2] / box[3] - this.aspect);
  }

  learnColourDistance(distance: number): void {
    const share = LEARNING_RATE * Math.sign(distance - this.colourDistance);
    this.colourDistance = nudged(this.colourDistance, share, MIN_COLOUR_DISTANCE, MAX_COLOUR_DISTANCE);
  }
}

function nudged(value: number, share: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value * (1 + share)));
}
