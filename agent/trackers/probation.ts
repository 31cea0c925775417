import type { Sighting } from './sightings.js';

/** A detection this sure that no track claims starts a new one. */
export const START_CONFIDENCE = 0.5;
/** A less sure one may still continue a track. */
export const CONTINUE_CONFIDENCE = 0.4;
/** A track must average this much to be reported. */
export const REPORT_CONFIDENCE = 0.6;
/** A track on probation ends when it is unseen for this long. */
export const PROBATION_PATIENCE_SECONDS = 0.3;
/** The JPDA paper's L_S. */
const LEAST_LIFE_SECONDS = 0.5;
const LEAST_SIGHTINGS = 3;

/** Decides when a new track has earned being reported. */
export class Probation {
  count = 0;
  private firstSeconds = 0;
  private totalConfidence = 0;

  /** Returns whether the track has passed. */
  add({ timeSeconds, confidence }: Sighting): boolean {
    if (this.count++ === 0) this.firstSeconds = timeSeconds;
    this.totalConfidence += confidence;
    return (
      this.count >= LEAST_SIGHTINGS &&
      timeSeconds - this.firstSeconds >= LEAST_LIFE_SECONDS &&
      this.totalConfidence >= REPORT_CONFIDENCE * this.count
    );
  }
}
