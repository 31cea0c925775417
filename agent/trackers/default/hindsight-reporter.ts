import { blankBox } from '../blank-box.js';
import type { DetectedFrame } from '../../frame.js';
import type { TrackBox, TrackSink } from '../tracker.js';
import { BoxSmoother } from './box-smoother.js';
import type { CameraMotion } from './camera-motion.js';
import { clipToFrame } from './clip-box.js';
import type { Reporter } from './reporter.js';
import type { Track } from './track.js';
import { TUNING } from './tuning.js';

const { HINDSIGHT } = TUNING;

/** Reports a little late: each track from its very first detection, smoothed, and with its gaps filled. */
export class HindsightReporter implements Reporter {
  private readonly smoothers = new Map<Track, BoxSmoother>();
  private readonly box: TrackBox = blankBox();
  private frameWidthPx = 0;

  constructor(
    private readonly sink: TrackSink,
    private readonly camera: CameraMotion,
  ) {}

  report(tracks: readonly Track[], frame: DetectedFrame): void {
    this.frameWidthPx = frame.widthPx;
    for (const track of tracks) {
      let smoother = this.smoothers.get(track);
      if (!smoother) this.smoothers.set(track, (smoother = new BoxSmoother()));
      smoother.add(track, frame, this.camera.totalShiftPx);
      // A newly confirmed track is not kept waiting: linking needs to know of it at once.
      if (track.id)
        this.send(
          track,
          smoother,
          frame.timeSeconds - (smoother.hasReported ? HINDSIGHT.centreSmoothingSeconds : 0),
        );
    }
  }

  join(lost: Track, recovered: Track): void {
    const smoother = this.smoothers.get(lost)!;
    const later = this.smoothers.get(recovered);
    if (later) smoother.continueWith(later);
    this.smoothers.set(recovered, smoother);
  }

  end(track: Track): void {
    const smoother = this.smoothers.get(track);
    this.smoothers.delete(track);
    if (!track.id || !smoother) return;
    this.send(track, smoother, Infinity);
    this.sink.end(track.id);
  }

  private send(track: Track, smoother: BoxSmoother, upToSeconds: number): void {
    const { box } = this;
    box.trackId = track.id;
    while (smoother.next(upToSeconds, box)) {
      clipToFrame(box, smoother.detectedLeftPx, smoother.detectedWidthPx, this.frameWidthPx);
      this.sink.box(box);
    }
  }
}
