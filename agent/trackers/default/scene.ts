import { SETTINGS as S } from './settings.js';
import type { Sighting } from './sightings.js';
import type { Track } from './track.js';

/** What the tracker learns about its camera and detector as it goes, so that no setting depends on them. */
export class Scene {
  /** Multiplies the variance of the detector's errors. */
  noise = 1.0001;
  /** Multiply the variance of changes in speed. */
  agilityX = 1.0001;
  agilityY = 1.0001;
  agilityHeight = 1.0001;
  /** A person's width over their height. */
  aspect = 0.4;
  /** The usual distance between a track's colours and its next sighting's. */
  colourDistance = 0.15;
  private lessons = 0;

  /** Learns from a confirmed track that was seen in the last frame too, and has just been compared. */
  learnMotion({ motion, lastSurprise }: Track, { box, cutAcross, cutDown }: Sighting): void {
    if (cutAcross || cutDown) return;
    const x = motion.surprise[0] / Math.sqrt(motion.spread(0));
    const y = motion.surprise[1] / Math.sqrt(motion.spread(1));
    const height = motion.surprise[3] / Math.sqrt(motion.spread(3));
    const haste = 1 + 300 / (30 + this.lessons++);
    // Lag shows as surprises that repeat, noise as surprises that differ. Signs alone shrug off outliers.
    const jitter =
      ((x - lastSurprise[0]) ** 2 + (y - lastSurprise[1]) ** 2 + (height - lastSurprise[3]) ** 2) / 6;
    this.noise = nudged(this.noise, haste * S.adaptRate * Math.sign(jitter - S.noiseTarget), S.noiseLeast, 4);
    const rate = haste * S.agilityRate;
    this.agilityX = nudged(
      this.agilityX,
      rate * (Math.sign(x * lastSurprise[0]) - S.agilityZero),
      1,
      S.agilityMost,
    );
    this.agilityY = nudged(
      this.agilityY,
      rate * (Math.sign(y * lastSurprise[1]) - S.agilityZero),
      1,
      S.agilityMost,
    );
    this.agilityHeight = nudged(
      this.agilityHeight,
      rate * (Math.sign(height * lastSurprise[3]) - S.agilityZero),
      1,
      S.agilityMost,
    );
    this.aspect += 0.01 * (box[2] / box[3] - this.aspect);
    lastSurprise[0] = x;
    lastSurprise[1] = y;
    lastSurprise[3] = height;
  }

  learnColourDistance(distance: number): void {
    this.colourDistance = nudged(
      this.colourDistance,
      0.01 * Math.sign(distance - this.colourDistance),
      0.05,
      0.5,
    );
  }
}

function nudged(value: number, share: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value * (1 + share)));
}
