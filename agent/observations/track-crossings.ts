import type { Box, Observation } from '../../protocol/observation.js';
import type { Size } from '../frame.js';
import { CUT_AT_END, CUT_AT_START, cutSides } from '../trackers/border.js';
import type { TrackBox } from '../trackers/tracker.js';

/** The entry velocity is the mean over this long. */
const ENTRY_SECONDS = 1;
/** The exit velocity forgets older steps with this time constant. */
const EXIT_SECONDS = 0.6;

/** The time, box and velocity of one track's entry and exit. Its memory does not grow with the track. */
export class TrackCrossings {
  private readonly first: TrackBox;
  readonly last: TrackBox;
  private readonly entry = { rightPx: 0, downPx: 0, seconds: 0 };
  private readonly exit = { rightPx: 0, downPx: 0, seconds: 0 };

  constructor(first: TrackBox) {
    this.first = { ...first };
    this.last = { ...first };
  }

  add(box: TrackBox, frame: Size): void {
    const { last, entry, exit } = this;
    const seconds = box.timeSeconds - last.timeSeconds;
    const rightPx = movedPx(last.leftPx, last.widthPx, box.leftPx, box.widthPx, frame.widthPx);
    const downPx = movedPx(last.topPx, last.heightPx, box.topPx, box.heightPx, frame.heightPx);
    if (entry.seconds < ENTRY_SECONDS) {
      entry.rightPx += rightPx;
      entry.downPx += downPx;
      entry.seconds += seconds;
    }
    const kept = Math.exp(-seconds / EXIT_SECONDS);
    exit.rightPx = kept * exit.rightPx + rightPx;
    exit.downPx = kept * exit.downPx + downPx;
    exit.seconds = kept * exit.seconds + seconds;
    Object.assign(last, box);
  }

  summary(frame: Size): Omit<Observation, 'id' | 'camera'> {
    const { first, last, entry, exit } = this;
    const { widthPx, heightPx } = frame;
    return {
      enter: first.timeSeconds,
      leave: last.timeSeconds,
      enterBox: asFractions(first, frame),
      leaveBox: asFractions(last, frame),
      ...(entry.seconds > 0 && {
        enterVelocity: [entry.rightPx / entry.seconds / widthPx, entry.downPx / entry.seconds / heightPx],
        leaveVelocity: [exit.rightPx / exit.seconds / widthPx, exit.downPx / exit.seconds / heightPx],
      }),
    };
  }
}

/** The centre of a box cut by the border moves at half the person's speed, so its uncut side is followed. */
function movedPx(
  fromPx: number,
  fromLengthPx: number,
  toPx: number,
  toLengthPx: number,
  framePx: number,
): number {
  const cut = cutSides(fromPx, fromLengthPx, framePx) | cutSides(toPx, toLengthPx, framePx);
  const followed = cut === CUT_AT_START ? 1 : cut === CUT_AT_END ? 0 : 0.5;
  return toPx - fromPx + followed * (toLengthPx - fromLengthPx);
}

function asFractions(box: TrackBox, frame: Size): Box {
  const [left, width] = clipped(box.leftPx, box.widthPx, frame.widthPx);
  const [top, height] = clipped(box.topPx, box.heightPx, frame.heightPx);
  return [left, top, width, height];
}

/** Keeps at least one pixel inside the frame. */
function clipped(startPx: number, lengthPx: number, framePx: number): [number, number] {
  const fromPx = Math.min(framePx - 1, Math.max(0, startPx));
  const toPx = Math.max(fromPx + 1, Math.min(framePx, startPx + lengthPx));
  return [fromPx / framePx, (toPx - fromPx) / framePx];
}
