import { grown } from '../../../math/grow.js';
import type { DetectedFrame } from '../../frame.js';
import type { TrackBox } from '../tracker.js';
import { exceeds } from './exceeds.js';
import type { Track } from './track.js';

/** A centre is smoothed over this long to either side, and a size over the second figure. */
export const SMOOTHING_SECONDS = 0.6;
const SIZE_SMOOTHING_SECONDS = 0.9;
/** Less confident sightings are reported only if a better one follows them. */
const LAST_BOX_CONFIDENCE = 0.5;

// One row a frame. It starts with the measured centre, as a still camera would see it, width and height.
const FRAME = 4;
const TIME = 5;
/** 0 where the person was not detected. */
const WEIGHT = 6;
const DETECTED_LEFT = 7;
const DETECTED_WIDTH = 8;
/** Two numbers: how far the camera's turning had moved the picture by then. */
const SHIFT = 9;
const ROW = 11;

/** A track's recent measurements, read back in order as smoothed boxes. */
export class Trail {
  hasBegun = false;
  /** The detection behind the box last read, or after it in a gap. */
  detectedLeftPx = NaN;
  detectedWidthPx = NaN;
  private rows = new Float64Array(16 * ROW);
  private end = 0;
  private cursor = 0;
  private lastSeen = 0;
  private readonly fitted = new Float64Array(4);
  private readonly previous = new Float64Array(TIME + 1);

  add({ sighting, motion }: Track, frame: DetectedFrame, cameraShiftPx: Float64Array): void {
    if (this.end === this.rows.length) this.makeRoom();
    const { rows, end } = this;
    this.end += ROW;
    rows[end + FRAME] = frame.frameNumber;
    rows[end + TIME] = frame.timeSeconds;
    rows[end + WEIGHT] = sighting ? motion.trust : 0;
    rows[end + SHIFT] = cameraShiftPx[0];
    rows[end + SHIFT + 1] = cameraShiftPx[1];
    if (!sighting) return;
    for (let axis = 0; axis < 4; axis++)
      rows[end + axis] = motion.measured[axis] - (axis < 2 ? cameraShiftPx[axis] : 0);
    rows[end + DETECTED_LEFT] = sighting.box[0];
    rows[end + DETECTED_WIDTH] = sighting.box[2];
    if (sighting.confidence >= LAST_BOX_CONFIDENCE) this.lastSeen = end;
  }

  /** Fills this trail's latest frames, in which it saw nobody, from an unread trail of those frames. */
  continueWith(later: Trail): void {
    const at = this.end - later.end;
    this.rows.set(later.rows.subarray(0, later.end), at);
    this.lastSeen = at + later.lastSeen;
  }

  /** Writes the next box, if a sighting at or after it is no later than `upToSeconds`. */
  next(upToSeconds: number, box: TrackBox): boolean {
    const { rows, cursor, fitted, previous } = this;
    if (cursor > this.lastSeen) return false;
    let seen = cursor;
    while (rows[seen + WEIGHT] === 0) seen += ROW;
    if (exceeds(rows[seen + TIME], upToSeconds)) return false;
    this.fit(seen, 0, SMOOTHING_SECONDS, true);
    this.fit(seen, 2, SIZE_SMOOTHING_SECONDS, false);
    const timeSeconds = rows[cursor + TIME];
    const share =
      seen === cursor ? 1 : (timeSeconds - previous[TIME]) / (rows[seen + TIME] - previous[TIME]) || 0;
    for (let axis = 0; axis < 4; axis++) previous[axis] += share * (fitted[axis] - previous[axis]);
    previous[TIME] = timeSeconds;
    box.frameNumber = rows[cursor + FRAME];
    box.timeSeconds = timeSeconds;
    box.leftPx = previous[0] + rows[cursor + SHIFT] - previous[2] / 2;
    box.topPx = previous[1] + rows[cursor + SHIFT + 1] - previous[3] / 2;
    box.widthPx = previous[2];
    box.heightPx = previous[3];
    box.interpolated = seen !== cursor;
    this.detectedLeftPx = rows[seen + DETECTED_LEFT];
    this.detectedWidthPx = rows[seen + DETECTED_WIDTH];
    this.cursor += ROW;
    this.hasBegun = true;
    return true;
  }

  /** Fits a weighted straight line, or a level, to two columns of the rows near the one at `at`. */
  private fit(at: number, column: number, reachSeconds: number, slopes: boolean): void {
    const { rows, fitted } = this;
    const timeSeconds = rows[at + TIME];
    let row = at;
    while (row > 0 && timeSeconds - rows[row - ROW + TIME] < reachSeconds) row -= ROW;
    let total = 0;
    let sumT = 0;
    let sumTT = 0;
    let sumA = 0;
    let sumB = 0;
    let sumTA = 0;
    let sumTB = 0;
    for (; row < this.end; row += ROW) {
      const t = (rows[row + TIME] - timeSeconds) / reachSeconds;
      if (t >= 1) break;
      const weight = rows[row + WEIGHT] * (1 - Math.abs(t));
      if (weight <= 0) continue;
      total += weight;
      sumT += weight * t;
      sumTT += weight * t * t;
      sumA += weight * rows[row + column];
      sumB += weight * rows[row + column + 1];
      sumTA += weight * t * rows[row + column];
      sumTB += weight * t * rows[row + column + 1];
    }
    // The small constant levels the line when there is one row.
    const lever = slopes ? sumT / (total * sumTT - sumT ** 2 + 1e-4 * total ** 2) : 0;
    fitted[column] = (sumA - lever * (total * sumTA - sumT * sumA)) / total;
    fitted[column + 1] = (sumB - lever * (total * sumTB - sumT * sumB)) / total;
  }

  private makeRoom(): void {
    const { rows } = this;
    const oldestSeconds = this.previous[TIME] - SIZE_SMOOTHING_SECONDS;
    let dropped = 0;
    while (dropped < this.cursor - ROW && rows[dropped + TIME] < oldestSeconds) dropped += ROW;
    rows.copyWithin(0, dropped);
    this.end -= dropped;
    this.cursor -= dropped;
    this.lastSeen -= dropped;
    this.rows = grown(rows, this.end + 8 * ROW);
  }
}
