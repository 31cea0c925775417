import type { Observation } from '../../protocol/observation.js';

export interface FeedHealth {
  /** A live source that is reconnecting is `down`. */
  stream: 'starting' | 'up' | 'down' | 'ended';
  frames: number;
  /** Known for files only. */
  totalFrames?: number;
  framesPerSecond: number;
  framesDropped: number;
  framesSkippedAsStill: number;
  restarts: number;
  peopleInView: number;
}

/** Hears what one camera sees, on the thread that started the feed. */
export interface FeedListener {
  /** When a track is confirmed, now and then while it is in view, and once more with `inView` false. */
  observation(observation: Observation, inView: boolean): void;
  /** Rows of frame, left, top, width and height (1-based pixels), if `keepBoxes` was asked for. */
  boxes?(observationId: string, rows: Float32Array): void;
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
  /** Closes the open stays, reports them, and stops. */
  stop(): Promise<void>;
}
