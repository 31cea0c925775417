// Sends the boxes of the papers' trackers (jpda, sparse and cluster) to the sink.
import { blankBox } from './blank-box.js';
import type { TrackSink } from './tracker.js';

/** Past this many, a track's unreported boxes and the frames that a gap can be filled on are forgotten. */
const MAX_REMEMBERED_FRAMES = 4096;
/** A track that stays unconfirmed must not hold up everyone who waits for `reportedUpToSeconds`. */
const MAX_HELD_SECONDS = 3;

export interface FrameTime {
  frameNumber: number;
  timeSeconds: number;
}

/** A box in one frame: left, top, width and height. */
export interface TimedBox extends FrameTime {
  box: ArrayLike<number>;
}

/** What the reporter knows of one track. */
export class ReportedTrack {
  /** 0 until it is confirmed. */
  id = 0;
  /** With hindsight: the boxes that wait for it to be confirmed. */
  readonly held: TimedBox[] = [];
  readonly last = { frameNumber: Infinity, timeSeconds: Infinity, box: new Float64Array(4) };
}

/** The time of the earliest box that these tracks hold back, if it is before `otherwiseSeconds`. */
export function heldSince(tracks: readonly ReportedTrack[], otherwiseSeconds: number): number {
  let earliest = otherwiseSeconds;
  for (const { held } of tracks) if (held.length > 0) earliest = Math.min(earliest, held[0].timeSeconds);
  return earliest;
}

/** Numbers tracks as they are confirmed. With hindsight it also reports their beginnings and fills their gaps. */
export class TrackReporter {
  private readonly frameNumbers = new Float64Array(MAX_REMEMBERED_FRAMES);
  private readonly frameSeconds = new Float64Array(MAX_REMEMBERED_FRAMES);
  private frameCount = 0;
  private lastId = 0;
  private readonly out = blankBox();

  constructor(
    private readonly sink: TrackSink,
    private readonly hindsight: boolean,
  ) {}

  /** Gaps are filled only on frames that came, at their real times. */
  noteFrame({ frameNumber, timeSeconds }: FrameTime): void {
    const slot = this.frameCount++ % MAX_REMEMBERED_FRAMES;
    this.frameNumbers[slot] = frameNumber;
    this.frameSeconds[slot] = timeSeconds;
  }

  add(track: ReportedTrack, { frameNumber, timeSeconds }: FrameTime, box: ArrayLike<number>): void {
    if (track.id > 0) this.report(track, frameNumber, timeSeconds, box);
    else if (this.hindsight) {
      const { held } = track;
      held.push({ frameNumber, timeSeconds, box: [box[0], box[1], box[2], box[3]] });
      while (held.length > MAX_REMEMBERED_FRAMES || timeSeconds - held[0].timeSeconds > MAX_HELD_SECONDS)
        held.shift();
    }
  }

  confirm(track: ReportedTrack): void {
    if (track.id > 0) return;
    track.id = ++this.lastId;
    for (const held of track.held.splice(0)) this.report(track, held.frameNumber, held.timeSeconds, held.box);
  }

  end(track: ReportedTrack): void {
    if (track.id > 0) this.sink.end(track.id);
  }

  private report(
    track: ReportedTrack,
    frameNumber: number,
    timeSeconds: number,
    box: ArrayLike<number>,
  ): void {
    const { last } = track;
    if (this.hindsight && frameNumber > last.frameNumber + 1)
      this.fillGap(track, frameNumber, timeSeconds, box);
    last.frameNumber = frameNumber;
    last.timeSeconds = timeSeconds;
    for (let i = 0; i < 4; i++) last.box[i] = box[i];
    this.send(track, frameNumber, timeSeconds, box, 1, false);
  }

  private fillGap(track: ReportedTrack, endFrame: number, endSeconds: number, box: ArrayLike<number>): void {
    const { frameNumbers, frameSeconds, frameCount } = this;
    const { last } = track;
    const oldest = Math.max(0, frameCount - MAX_REMEMBERED_FRAMES);
    let index = frameCount;
    while (index > oldest && frameNumbers[(index - 1) % MAX_REMEMBERED_FRAMES] > last.frameNumber) index--;
    for (; index < frameCount && frameNumbers[index % MAX_REMEMBERED_FRAMES] < endFrame; index++) {
      const seconds = frameSeconds[index % MAX_REMEMBERED_FRAMES];
      const share = (seconds - last.timeSeconds) / (endSeconds - last.timeSeconds) || 0;
      this.send(track, frameNumbers[index % MAX_REMEMBERED_FRAMES], seconds, box, share, true);
    }
  }

  /** Sends the box that lies `share` of the way from the track's last box to `box`. */
  private send(
    { id, last: { box: from } }: ReportedTrack,
    frameNumber: number,
    timeSeconds: number,
    box: ArrayLike<number>,
    share: number,
    interpolated: boolean,
  ): void {
    const { out } = this;
    out.trackId = id;
    out.frameNumber = frameNumber;
    out.timeSeconds = timeSeconds;
    out.leftPx = from[0] + share * (box[0] - from[0]);
    out.topPx = from[1] + share * (box[1] - from[1]);
    out.widthPx = from[2] + share * (box[2] - from[2]);
    out.heightPx = from[3] + share * (box[3] - from[3]);
    out.interpolated = interpolated;
    this.sink.box(out);
  }
}
