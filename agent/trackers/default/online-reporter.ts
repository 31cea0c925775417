import { sharedArea } from '../../../math/box.js';
import { POSITION_VARIANCE } from '../../../math/kalman.js';
import type { DetectedFrame } from '../../frame.js';
import { cutEnds } from '../border.js';
import type { TrackBox, TrackSink } from '../tracker.js';
import { X } from './motion.js';
import type { Reporter } from './reporter.js';
import { SETTINGS as S } from './settings.js';
import type { Track } from './track.js';
import { blankBox, trimLike } from './reported-box.js';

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
  if (lostSeconds > Math.min(S.coastHiddenSeconds, track.seenAtSeconds - track.bornAtSeconds)) return false;
  if (cutEnds(box[0], box[2], frame.widthPx)) return false;
  if (track.motion.state[X + POSITION_VARIANCE] > (S.coastSpread * box[3]) ** 2) return false;
  if (lostSeconds <= S.coastSeconds) return true;
  for (const other of tracks) {
    if (other.sighting && sharedArea(box, 0, other.box, 0) > 0.3 * box[2] * box[3]) return true;
  }
  return false;
}
