import { blankBox } from '../blank-box.js';
import { sharedArea } from '../../../math/box.js';
import { POSITION_VARIANCE } from '../../../math/kalman.js';
import type { DetectedFrame } from '../../frame.js';
import { cutSides } from '../border.js';
import type { TrackBox, TrackSink } from '../tracker.js';
import { X } from './box-filter.js';
import { clipToFrame } from './clip-box.js';
import { exceeds } from './exceeds.js';
import type { Reporter } from './reporter.js';
import type { Track } from './track.js';
import { TUNING } from './tuning.js';

const { ONLINE } = TUNING;

/** Reports the present frame only. A person who was just missed is reported where they should be. */
export class OnlineReporter implements Reporter {
  private readonly box: TrackBox = blankBox();

  constructor(private readonly sink: TrackSink) {}

  report(tracks: readonly Track[], frame: DetectedFrame): void {
    const { box } = this;
    box.frameNumber = frame.frameNumber;
    box.timeSeconds = frame.timeSeconds;
    for (const track of tracks) {
      if (!track.id || !(track.detection || isPredictable(track, tracks, frame))) continue;
      box.trackId = track.id;
      box.leftPx = track.box[0];
      box.topPx = track.box[1];
      box.widthPx = track.box[2];
      box.heightPx = track.box[3];
      box.interpolated = !track.detection;
      if (track.detection) clipToFrame(box, track.detection.box[0], track.detection.box[2], frame.widthPx);
      this.sink.box(box);
    }
  }

  end(track: Track): void {
    if (track.id) this.sink.end(track.id);
  }
}

/** Whether a missed person's predicted box is good enough to report. */
function isPredictable(track: Track, tracks: readonly Track[], frame: DetectedFrame): boolean {
  const { box } = track;
  const unseenSeconds = frame.timeSeconds - track.lastSeenSeconds;
  if (exceeds(unseenSeconds, Math.min(ONLINE.occludedSeconds, track.lastSeenSeconds - track.startSeconds)))
    return false;
  if (track.hasEnded || cutSides(box[0], box[2], frame.widthPx)) return false;
  if (track.filter.state[X + POSITION_VARIANCE] > (ONLINE.maxDeviationHeights * box[3]) ** 2) return false;
  if (!exceeds(unseenSeconds, ONLINE.missedSeconds)) return true;
  for (const other of tracks) {
    if (other.detection && sharedArea(box, 0, other.box, 0) > ONLINE.occludedShare * box[2] * box[3])
      return true;
  }
  return false;
}
