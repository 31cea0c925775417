import { grown } from '../../../math/grow.js';
import type { DetectedFrame } from '../../frame.js';
import type { TrackBox } from '../tracker.js';
import { SETTINGS as S } from './settings.js';
import type { Track } from './track.js';

// One row a frame. The first four numbers are the measured centre, width and height.
const FRAME = 4;
const TIME = 5;
/** 0 where the person was not detected. */
const WEIGHT = 6;
const DETECTED_LEFT = 7;
const DETECTED_WIDTH = 8;
const ROW = 9;

/** A track's recent measurements, read back in order as smoothed boxes. */
export class Trail {
  hasBegun = false;
  /** The detection behind the box last read, or before it in a gap. */
  detectedLeftPx = 0;
  detectedWidthPx = 0;
  private rows = new Float64Array(16 * ROW);
  private end = 0;
  private cursor = 0;
  private lastSeen = 0;
  private readonly fitted = new Float64Array(4);
  private readonly previous = new Float64Array(TIME + 1);

  add({ sighting, motion }: Track, frame: DetectedFrame): void {
    if (this.end === this.rows.length) this.makeRoom();
    const { rows, end } = this;
    this.end += ROW;
    rows[end + FRAME] = frame.frameNumber;
    rows[end + TIME] = frame.timeSeconds;
    rows[end + WEIGHT] = sighting ? motion.trust : 0;
    if (!sighting) return;
    rows.set(motion.measured, end);
    rows[end + DETECTED_LEFT] = sighting.box[0];
    rows[end + DETECTED_WIDTH] = sighting.box[2];
    if (sighting.confidence >= S.tail) this.lastSeen = end;
  }

  /** Writes the next box, if a sighting at or after it is no later than `upToSeconds`. */
  next(upToSeconds: number, box: TrackBox): boolean {
    const { rows, cursor, fitted, previous } = this;
    if (cursor > this.lastSeen) return false;
    let seen = cursor;
    while (rows[seen + WEIGHT] === 0) seen += ROW;
    if (rows[seen + TIME] > upToSeconds) return false;
    this.fit(seen);
    const timeSeconds = rows[cursor + TIME];
    const share =
      seen === cursor ? 1 : (timeSeconds - previous[TIME]) / (rows[seen + TIME] - previous[TIME]) || 0;
    for (let axis = 0; axis < 4; axis++) previous[axis] += share * (fitted[axis] - previous[axis]);
    previous[TIME] = timeSeconds;
    box.frameNumber = rows[cursor + FRAME];
    box.timeSeconds = timeSeconds;
    box.leftPx = previous[0] - previous[2] / 2;
    box.topPx = previous[1] - previous[3] / 2;
    box.widthPx = previous[2];
    box.heightPx = previous[3];
    box.interpolated = seen !== cursor;
    this.detectedLeftPx = rows[seen + DETECTED_LEFT];
    this.detectedWidthPx = rows[seen + DETECTED_WIDTH];
    this.cursor += ROW;
    this.hasBegun = true;
    return true;
  }

  /** A weighted straight line through the nearby centres, and the weighted mean of the nearby sizes. */
  private fit(at: number): void {
    const { rows, fitted } = this;
    const timeSeconds = rows[at + TIME];
    let first = at;
    while (first > 0 && timeSeconds - rows[first - ROW + TIME] < S.sizeSmooth * S.smoothSeconds) first -= ROW;
    for (let axis = 0; axis < 4; axis++) {
      const reachSeconds = axis < 2 ? S.smoothSeconds : S.sizeSmooth * S.smoothSeconds;
      let total = 0,
        sumT = 0,
        sumTT = 0,
        sumValue = 0,
        sumTValue = 0;
      for (let row = first; row < this.end; row += ROW) {
        const t = (rows[row + TIME] - timeSeconds) / reachSeconds;
        if (t >= 1) break;
        const weight = rows[row + WEIGHT] * (1 - Math.abs(t));
        if (weight <= 0) continue;
        total += weight;
        sumT += weight * t;
        sumTT += weight * t * t;
        sumValue += weight * rows[row + axis];
        sumTValue += weight * t * rows[row + axis];
      }
      const slope =
        axis < 2
          ? (total * sumTValue - sumT * sumValue) / (total * sumTT - sumT ** 2 + 1e-4 * total ** 2)
          : 0;
      fitted[axis] = (sumValue - slope * sumT) / total;
    }
  }

  private makeRoom(): void {
    const { rows } = this;
    const oldestSeconds = this.previous[TIME] - S.sizeSmooth * S.smoothSeconds;
    let dropped = 0;
    while (dropped < this.cursor - ROW && rows[dropped + TIME] < oldestSeconds) dropped += ROW;
    rows.copyWithin(0, dropped);
    this.end -= dropped;
    this.cursor -= dropped;
    this.lastSeen -= dropped;
    this.rows = grown(rows, this.end + 8 * ROW);
  }
}
