// What every tracker implements: it takes one camera's detections frame by frame, and reports tracks.
import type { DetectedFrame } from '../frame.js';

/** One person in one frame. The tracker may reuse the object after the call. */
export interface TrackBox {
  /** From 1, never reused. */
  trackId: number;
  frameNumber: number;
  timeSeconds: number;
  /** 0-based pixels. */
  leftPx: number;
  topPx: number;
  widthPx: number;
  heightPx: number;
  /** The box was filled in, with no detection behind it. */
  interpolated: boolean;
}

/** Receives confirmed tracks. Each track's boxes come in time order, but may come some frames late. */
export interface TrackSink {
  box(box: TrackBox): void;
  end(trackId: number): void;
}

export interface TrackerOptions {
  /** The source's nominal rate. Filters still use each frame's real time. */
  framesPerSecond: number;
  /** Report past frames too: a track's start before it was confirmed, and gaps filled in. */
  hindsight: boolean;
}

export interface Tracker {
  step(frame: DetectedFrame): void;
  /** The source has ended: report what is held back, and end every track. */
  finish(): void;
  /** Every track that begins before this time has been reported, at least in part. */
  readonly reportedUpToSeconds: number;
}

export type TrackerFactory = (sink: TrackSink, options: TrackerOptions) => Tracker;
