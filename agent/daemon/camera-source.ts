// What an agent needs from its source of observations, whether that is a camera, a video or a recording.
import type { Observation } from '../../protocol/observation.js';
import type { FeedHealth } from '../video/source.js';
import type { CameraFeed, FeedListener } from '../vision/camera-feed.js';

/** Where a restarted agent takes up its source. */
export interface Resumption {
  firstObservationNumber: number;
  /** Every observation that entered before this is stored. Null at a first start. */
  reportedUpToSeconds: number | null;
  /** The most recent of the stored observations. */
  stored: readonly Observation[];
}

export interface CameraSource {
  /** The name of the recording. Null if the source is live, and so stamps frames with `steadySeconds`. */
  file: string | null;
  start(resumption: Resumption, listener: FeedListener): CameraFeed;
}

export const IDLE_FEED: FeedHealth = {
  stream: 'starting',
  frames: 0,
  framesPerSecond: 0,
  framesDropped: 0,
  framesSkippedAsStill: 0,
  restarts: 0,
  peopleInView: 0,
};
