// When the papers' trackers (jpda, sparse and cluster) start, continue and confirm a track. The numbers are ours.
import type { Detection } from './detection-reader.js';

/** An unmatched detection of this confidence starts a track. */
export const START_CONFIDENCE = 0.5;
/** A less confident one may still continue a track. */
export const CONTINUE_CONFIDENCE = 0.4;
/** A track must average this much to be reported. */
export const REPORT_CONFIDENCE = 0.6;
/** An unconfirmed track ends when it is unseen for this long. */
export const UNCONFIRMED_UNSEEN_SECONDS = 0.3;
/** L_S of the JPDA paper's section 6.2, which is 15 frames there. Seconds suit any frame rate. */
const MIN_LIFE_SECONDS = 0.5;
const MIN_DETECTIONS = 3;

/** Decides when a new track is confirmed, and so reported. */
export class Confirmation {
  count = 0;
  private firstSeconds = 0;
  private totalConfidence = 0;

  /** Returns whether the track is confirmed. */
  add({ timeSeconds, confidence }: Detection): boolean {
    if (this.count++ === 0) this.firstSeconds = timeSeconds;
    this.totalConfidence += confidence;
    return (
      this.count >= MIN_DETECTIONS &&
      timeSeconds - this.firstSeconds >= MIN_LIFE_SECONDS &&
      this.totalConfidence >= REPORT_CONFIDENCE * this.count
    );
  }
}
