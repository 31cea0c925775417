import type { FrameWithRate, SkippedFrame } from '../frame.js';
import { createTracker } from './registry.js';
import { SkippedFrames } from './skipped-frames.js';
import type { Tracker, TrackSink } from './tracker.js';

/**
 * Runs the named tracker for one camera. It creates it at the first frame, when the frame rate is known, and
 * again after each outage. Track ids keep counting up across those restarts.
 */
export class CameraTracker {
  private tracker: Tracker | undefined;
  private highestId = 0;
  private readonly sink: SkippedFrames;

  constructor(
    private readonly name: string,
    sink: TrackSink,
    private readonly hindsight: boolean,
  ) {
    // Refuses a wrong name now, not once a stream has come up.
    createTracker(name, sink, { framesPerSecond: 25, hindsight });
    this.sink = new SkippedFrames(sink, hindsight);
  }

  /** Returns the time before which no unreported track begins. */
  step(frame: FrameWithRate): number {
    this.tracker ??= this.start(frame.framesPerSecond);
    this.tracker.step({ ...frame, frameNumber: this.sink.stepOf(frame.frameNumber) });
    return this.tracker.reportedUpToSeconds;
  }

  /** In place of `step`, for a frame that the detector did not see. Its boxes are filled in. */
  skip({ frameNumber, timeSeconds }: SkippedFrame): void {
    this.sink.skip(frameNumber, timeSeconds);
  }

  /** Ends every track. */
  finish(): void {
    this.tracker?.finish();
    this.tracker = undefined;
  }

  private start(framesPerSecond: number): Tracker {
    const idShift = this.highestId;
    const sink: TrackSink = {
      box: (box) => {
        this.highestId = Math.max(this.highestId, box.trackId + idShift);
        this.sink.box(idShift === 0 ? box : { ...box, trackId: box.trackId + idShift });
      },
      end: (trackId) => this.sink.end(trackId + idShift),
    };
    return createTracker(this.name, sink, { framesPerSecond, hindsight: this.hindsight });
  }
}
