import type { Observation } from '../../protocol/observation.js';
import type { FeedHealth } from '../video/source.js';
import type { CameraFeed, FeedListener } from '../vision/camera-feed.js';

/** Where a restarted agent takes up its source. */
export interface Resumption {
  firstObservationNumber: number;
  /** Every observation that entered before this is stored. Null at a first start. */
  reportedUpToSeconds: number | null;
  /** The latest of them. */
  stored: readonly Observation[];
}

/** Whatever gives an agent its observations: a camera, a video or a recording. */
export interface CameraSource {
  /** The name of the recording, or null if the source is live and its times are steady times. */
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
