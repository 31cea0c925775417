import { grown } from '../../../math/grow.js';
import type { DetectedFrame } from '../../frame.js';
import type { TrackBox } from '../tracker.js';
import { exceeds } from './exceeds.js';
import type { Track } from './track.js';
import { TUNING } from './tuning.js';

const { HINDSIGHT } = TUNING;

// The columns of a row, of which there is one for each frame. Columns 0 to 3 are the measured centre (with the
// camera's movement isMatched out), width and height.
const FRAME = 4;
const TIME = 5;
/** 0 where the person was not detected. */
const WEIGHT = 6;
const DETECTED_LEFT = 7;
const DETECTED_WIDTH = 8;
/** Two numbers: how far the camera's movement had moved the picture by then. */
const SHIFT = 9;
const ROW = 11;

/** A track's recent measurements, read back in order as smoothed boxes. */
export class BoxSmoother {
  hasReported = false;
  /** The detection behind the box last read, or after it in a gap. */
  detectedLeftPx = NaN;
  detectedWidthPx = NaN;
  private rows = new Float64Array(16 * ROW);
  // Offsets in `rows`: past the last row, of the next row to report, and of the last confident detection.
  private end = 0;
  private cursor = 0;
  private lastReportable = 0;
  private readonly fitted = new Float64Array(4);
  /** The box last reported, laid out as the start of a row. */
  private readonly previous = new Float64Array(TIME + 1);

  add({ detection, filter }: Track, frame: DetectedFrame, cameraShiftPx: Float64Array): void {
    if (this.end === this.rows.length) this.makeRoom();
    const { rows, end } = this;
    this.end += ROW;
    rows[end + FRAME] = frame.frameNumber;
    rows[end + TIME] = frame.timeSeconds;
    rows[end + WEIGHT] = detection ? filter.measuredWeight : 0;
    rows[end + SHIFT] = cameraShiftPx[0];
    rows[end + SHIFT + 1] = cameraShiftPx[1];
    if (!detection) return;
    for (let axis = 0; axis < 4; axis++)
      rows[end + axis] = filter.measured[axis] - (axis < 2 ? cameraShiftPx[axis] : 0);
    rows[end + DETECTED_LEFT] = detection.box[0];
    rows[end + DETECTED_WIDTH] = detection.box[2];
    if (detection.confidence >= HINDSIGHT.lastBoxConfidence) this.lastReportable = end;
  }

  /** Copies in the rows of the track that recovers this one. They replace the latest rows, which have no detection. */
  continueWith(later: BoxSmoother): void {
    const at = this.end - later.end;
    this.rows.set(later.rows.subarray(0, later.end), at);
    this.lastReportable = at + later.lastReportable;
  }

  /** Writes the next frame's box. False if its detection, or the one that ends its gap, is after `upToSeconds`. */
  next(upToSeconds: number, box: TrackBox): boolean {
    const { rows, cursor, fitted, previous } = this;
    if (cursor > this.lastReportable) return false;
    let seen = cursor;
    while (rows[seen + WEIGHT] === 0) seen += ROW;
    if (exceeds(rows[seen + TIME], upToSeconds)) return false;
    this.fit(seen, 0, HINDSIGHT.centreSmoothingSeconds, true);
    this.fit(seen, 2, HINDSIGHT.sizeSmoothingSeconds, false);
    const timeSeconds = rows[cursor + TIME];
    // In a gap, the box moves in a straight line from the last one towards the next detection.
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
    this.hasReported = true;
    return true;
  }

  /** Local regression of two columns (A and B) on time (T) around the row at `at`: a line, or just a mean. */
  private fit(at: number, column: number, reachSeconds: number, fitsLine: boolean): void {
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
    // The small constant keeps the slope at 0 when there is only one row.
    const slopeFactor = fitsLine ? sumT / (total * sumTT - sumT ** 2 + 1e-4 * total ** 2) : 0;
    fitted[column] = (sumA - slopeFactor * (total * sumTA - sumT * sumA)) / total;
    fitted[column + 1] = (sumB - slopeFactor * (total * sumTB - sumT * sumB)) / total;
  }

  private makeRoom(): void {
    const { rows } = this;
    const oldestSeconds = this.previous[TIME] - HINDSIGHT.sizeSmoothingSeconds;
    let dropped = 0;
    while (dropped < this.cursor - ROW && rows[dropped + TIME] < oldestSeconds) dropped += ROW;
    rows.copyWithin(0, dropped);
    this.end -= dropped;
    this.cursor -= dropped;
    this.lastReportable -= dropped;
    this.rows = grown(rows, this.end + 8 * ROW);
  }
}
