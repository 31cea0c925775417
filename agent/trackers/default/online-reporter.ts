import { blankBox } from '../blank-box.js';
import { sharedArea } from '../../../math/box.js';
import { POSITION_VARIANCE } from '../../../math/kalman.js';
import type { DetectedFrame } from '../../frame.js';
import { cutEnds } from '../border.js';
import type { TrackBox, TrackSink } from '../tracker.js';
import { exceeds } from './exceeds.js';
import { X } from './motion.js';
import type { Reporter } from './reporter.js';
import type { Track } from './track.js';
import { trimLike } from './reported-box.js';

/** A missed person is still reported for this long, or for the second figure if someone stands in the way. */
const MISSED_SECONDS = 0.15;
const HIDDEN_SECONDS = 0.6;
const HIDDEN_SHARE = 0.3;
/** But not if the standard deviation of their place is more than this, in body heights. */
const MAX_VAGUENESS = 0.15;

/** Reports the present frame only. A person who was just missed is reported where they should be. */
export class OnlineReporter implements Reporter {
  private readonly box: TrackBox = blankBox();

  constructor(private readonly sink: TrackSink) {}

  report(tracks: readonly Track[], frame: DetectedFrame): void {
    const { box } = this;
    box.frameNumber = frame.frameNumber;
    box.timeSeconds = frame.timeSeconds;
    for (const track of tracks) {
      if (!track.id || !(track.sighting || isPredictable(track, tracks, frame))) continue;
      box.trackId = track.id;
      box.leftPx = track.box[0];
      box.topPx = track.box[1];
      box.widthPx = track.box[2];
      box.heightPx = track.box[3];
      box.interpolated = !track.sighting;
      if (track.sighting) trimLike(box, track.sighting.box[0], track.sighting.box[2], frame.widthPx);
      this.sink.box(box);
    }
  }

  end(track: Track): void {
    if (track.id) this.sink.end(track.id);
  }
}

function isPredictable(track: Track, tracks: readonly Track[], frame: DetectedFrame): boolean {
  const { box } = track;
  const lostSeconds = frame.timeSeconds - track.seenAtSeconds;
  if (exceeds(lostSeconds, Math.min(HIDDEN_SECONDS, track.seenAtSeconds - track.bornAtSeconds))) return false;
  if (track.isOver || cutEnds(box[0], box[2], frame.widthPx)) return false;
  if (track.motion.state[X + POSITION_VARIANCE] > (MAX_VAGUENESS * box[3]) ** 2) return false;
  if (!exceeds(lostSeconds, MISSED_SECONDS)) return true;
  for (const other of tracks) {
    if (other.sighting && sharedArea(box, 0, other.box, 0) > HIDDEN_SHARE * box[2] * box[3]) return true;
  }
  return false;
}
