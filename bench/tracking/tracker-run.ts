import { createTracker } from '../../agent/trackers/registry.js';
import type { Tracker, TrackSink } from '../../agent/trackers/tracker.js';
import type { FrameWithRate } from '../../agent/frame.js';
import type { MotRow } from '../../files/mot.js';

/** One tracker's boxes on one source, and the time that it took. */
export class TrackerRun implements TrackSink {
  seconds = 0;
  private readonly rows: MotRow[] = [];
  private tracker?: Tracker;

  constructor(
    readonly name: string,
    readonly hindsight: boolean,
  ) {}

  step(frame: FrameWithRate): void {
    const { framesPerSecond } = frame;
    this.tracker ??= createTracker(this.name, this, { framesPerSecond, hindsight: this.hindsight });
    const beganMs = performance.now();
    this.tracker.step(frame);
    this.seconds += (performance.now() - beganMs) / 1000;
  }

  finish(): MotRow[] {
    this.tracker?.finish();
    return this.rows;
  }

  box: TrackSink['box'] = ({ frameNumber, trackId, leftPx, topPx, widthPx: width, heightPx: height }) => {
    this.rows.push({ frame: frameNumber, id: trackId, left: leftPx + 1, top: topPx + 1, width, height });
  };

  end(): void {}
}

export function trackFrames(name: string, hindsight: boolean, frames: readonly FrameWithRate[]): MotRow[] {
  const run = new TrackerRun(name, hindsight);
  for (const frame of frames) run.step(frame);
  return run.finish();
}
