// A feed is one camera's pipeline from video to observations. This is all that the rest of the agent sees of it.
import type { ObservationListener } from '../observations/observation-builder.js';
import type { FeedHealth } from '../video/source.js';

/** Receives what one camera sees, on the thread that started the feed. */
export interface FeedListener extends ObservationListener {
  /** A JPEG of the person, only if the camera's `thumbnails` setting is on. */
  thumbnail?(observationId: string, jpeg: Uint8Array): void;
  /** Every observation that entered before `reportedUpToSeconds` has been announced. */
  progress(reportedUpToSeconds: number, health: FeedHealth): void;
  notice(level: 'info' | 'warn', text: string): void;
}

export interface FeedOptions {
  /** Observations are named `CAMERA-N`, counting up from this. */
  firstObservationNumber: number;
  /** On a file, skip what comes before this time. */
  resumeAtSeconds?: number;
  keepBoxes: boolean;
  /** Threads for the detector. */
  threads: number;
}

/** Video to observations, off the calling thread. */
export interface CameraFeed {
  /** Settles after the last observation. Rejects, with an InputError for a bad source or model. */
  readonly ended: Promise<void>;
  /** Closes the open observations, reports them, and stops. */
  stop(): Promise<void>;
}
