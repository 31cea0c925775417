import { blankBox } from '../blank-box.js';
import type { DetectedFrame } from '../../frame.js';
import type { TrackBox, TrackSink } from '../tracker.js';
import type { CameraShake } from './camera-shake.js';
import { trimLike } from './reported-box.js';
import type { Reporter } from './reporter.js';
import { SMOOTHING_SECONDS, Trail } from './trail.js';
import type { Track } from './track.js';

/** Reports a little late: each track from its very first sighting, smoothed, and with its gaps filled. */
export class HindsightReporter implements Reporter {
  private readonly trails = new Map<Track, Trail>();
  private readonly box: TrackBox = blankBox();
  private frameWidthPx = 0;

  constructor(
    private readonly sink: TrackSink,
    private readonly shake: CameraShake,
  ) {}

  report(tracks: readonly Track[], frame: DetectedFrame): void {
    this.frameWidthPx = frame.widthPx;
    for (const track of tracks) {
      let trail = this.trails.get(track);
      if (!trail) this.trails.set(track, (trail = new Trail()));
      trail.add(track, frame, this.shake.totalShiftPx);
      // A newly confirmed track is not kept waiting: the network wants to hear of it at once.
      if (track.id) this.send(track, trail, frame.timeSeconds - (trail.hasBegun ? SMOOTHING_SECONDS : 0));
    }
  }

  join(lost: Track, successor: Track): void {
    const trail = this.trails.get(lost)!;
    const later = this.trails.get(successor);
    if (later) trail.continueWith(later);
    this.trails.set(successor, trail);
  }

  end(track: Track): void {
    const trail = this.trails.get(track);
    this.trails.delete(track);
    if (!track.id || !trail) return;
    this.send(track, trail, Infinity);
    this.sink.end(track.id);
  }

  private send(track: Track, trail: Trail, upToSeconds: number): void {
    const { box } = this;
    box.trackId = track.id;
    while (trail.next(upToSeconds, box)) {
      trimLike(box, trail.detectedLeftPx, trail.detectedWidthPx, this.frameWidthPx);
      this.sink.box(box);
    }
  }
}
