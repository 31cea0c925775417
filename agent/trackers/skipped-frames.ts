// Gives each track a box on the frames that the detector skipped, whichever tracker is in use.
import { blankBox } from './blank-box.js';
import type { TrackBox, TrackSink } from './tracker.js';

/** Runs of skipped frames are remembered for longer than any tracker holds a box back. */
const REMEMBERED_RUNS = 8192;
const SIDES = ['leftPx', 'topPx', 'widthPx', 'heightPx'] as const;
/** A box that is carried forward keeps its size, so that it cannot shrink to nothing. */
const POSITIONS = ['leftPx', 'topPx'] as const;

/** Skipped frames that follow one another. */
interface Run {
  /** The tracker's number for the frame before them. */
  afterStep: number;
  /** How many frames had been skipped in all by the end of the run. */
  skippedCount: number;
  lastSeconds: number;
}

/** A track's two latest boxes. */
interface Trail {
  before: TrackBox;
  last: TrackBox;
  lastStep: number;
  /** The last frame that has a box. */
  filledUpTo: number;
}

/**
 * Stands between a tracker and its sink. The tracker's frames are numbered as if there were no others, and its
 * boxes get their true numbers back here. With hindsight, a skipped frame's box lies between its neighbours.
 * Without, it is reported at once, where the track's latest velocity takes it, unless the tracker itself is late.
 */
export class SkippedFrames implements TrackSink {
  private readonly runs: Run[] = [];
  private readonly trails = new Map<number, Trail>();
  private readonly filled: TrackBox = blankBox();
  private lastStep = 0;

  constructor(
    private readonly sink: TrackSink,
    private readonly hindsight: boolean,
  ) {}

  /** The number to give the tracker for a frame that it will see. */
  stepOf(frameNumber: number): number {
    return (this.lastStep = frameNumber - (this.runs.at(-1)?.skippedCount ?? 0));
  }

  skip(frameNumber: number, timeSeconds: number): void {
    const { runs, lastStep } = this;
    if (runs.length === 2 * REMEMBERED_RUNS) runs.splice(0, REMEMBERED_RUNS);
    if (runs.at(-1)?.afterStep !== lastStep)
      runs.push({ afterStep: lastStep, skippedCount: 0, lastSeconds: 0 });
    const run = runs.at(-1)!;
    run.skippedCount = frameNumber - lastStep;
    run.lastSeconds = timeSeconds;
    if (this.hindsight) return;
    for (const trail of this.trails.values())
      if (trail.lastStep === lastStep) this.carryForward(trail, frameNumber, timeSeconds);
  }

  box(box: TrackBox): void {
    const step = box.frameNumber;
    let trail = this.trails.get(box.trackId);
    if (!trail)
      this.trails.set(
        box.trackId,
        (trail = { before: blankBox(), last: blankBox(), lastStep: NaN, filledUpTo: 0 }),
      );
    const follows = trail.lastStep === step - 1;
    const { before: last, last: before } = trail;
    Object.assign(last, box).frameNumber += this.runBefore(step)?.skippedCount ?? 0;
    if (!follows) Object.assign(before, last);
    trail.before = before;
    trail.last = last;
    trail.lastStep = step;
    this.fillBetween(trail);
    trail.filledUpTo = last.frameNumber;
    this.sink.box(last);
  }

  end(trackId: number): void {
    const trail = this.trails.get(trackId);
    this.trails.delete(trackId);
    const run = this.runs.at(-1);
    // Whoever is in view on the last frame that was used stays so until the recording ends.
    if (trail && run?.afterStep === trail.lastStep && trail.lastStep === this.lastStep) {
      const { frameNumber, timeSeconds } = trail.last;
      const count = run.afterStep + run.skippedCount - frameNumber;
      for (let i = trail.filledUpTo - frameNumber + 1; i <= count; i++)
        this.carryForward(
          trail,
          frameNumber + i,
          timeSeconds + ((run.lastSeconds - timeSeconds) * i) / count,
        );
    }
    this.sink.end(trackId);
  }

  private runBefore(step: number): Run | undefined {
    let at = this.runs.length - 1;
    while (at >= 0 && this.runs[at].afterStep >= step) at--;
    return at < 0 ? undefined : this.runs[at];
  }

  private fillBetween({ before: from, last: to, filledUpTo }: Trail): void {
    const count = to.frameNumber - from.frameNumber;
    for (let i = Math.max(1, filledUpTo - from.frameNumber + 1); i < count; i++) {
      const share = i / count;
      const box = this.copyAt(
        to,
        from.frameNumber + i,
        from.timeSeconds + share * (to.timeSeconds - from.timeSeconds),
      );
      for (const side of SIDES) box[side] = from[side] + share * (to[side] - from[side]);
      this.sink.box(box);
    }
  }

  private carryForward(trail: Trail, frameNumber: number, timeSeconds: number): void {
    const { before, last } = trail;
    trail.filledUpTo = frameNumber;
    const box = this.copyAt(last, frameNumber, timeSeconds);
    const stepSeconds = last.timeSeconds - before.timeSeconds;
    const share = stepSeconds > 0 ? Math.min(1, (timeSeconds - last.timeSeconds) / stepSeconds) : 0;
    for (const side of POSITIONS) box[side] += share * (last[side] - before[side]);
    this.sink.box(box);
  }

  private copyAt(like: TrackBox, frameNumber: number, timeSeconds: number): TrackBox {
    const box = Object.assign(this.filled, like);
    box.frameNumber = frameNumber;
    box.timeSeconds = timeSeconds;
    box.interpolated = true;
    return box;
  }
}
