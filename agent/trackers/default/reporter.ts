import type { DetectedFrame } from '../../frame.js';
import type { Track } from './track.js';

/** Decides which boxes are passed to the tracker's `TrackSink`, and when. */
export interface Reporter {
  /** After each frame, with every current track. */
  report(tracks: readonly Track[], frame: DetectedFrame): void;
  /** `recovered`, as yet unreported, is about to carry on under the id of `lost`. */
  join?(lost: Track, recovered: Track): void;
  end(track: Track): void;
}
