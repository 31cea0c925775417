// Motion detection on a coarse grid, which saves running the detector while nothing moves.
import type { Detections, Image } from '../frame.js';
import { DetectionList } from '../detection-list.js';
import type { Region } from './image-part.js';

const CELL_PX = 8;
const SAMPLES_PER_CELL = 16;
/** A cell has changed when its mean in some colour has moved by this many levels of 255. */
const CHANGE_LEVELS = 10;
const CHANGED_CELLS_FOR_MOTION = 2;
/** The detector runs on this many frames after motion stops, in case it missed somebody on the last. */
const SETTLING_FRAMES = 3;
/** It also runs on a still scene once both of these have passed. */
const REFRESH_SECONDS = 2;
const REFRESH_FRAMES = 50;

/** Sums red, green and blue over every second pixel and row of each cell. */
function sumCells({ rgb, widthPx }: Image, region: Region, sums: Int32Array): void {
  const [columns, rows] = [Math.floor(region.widthPx / CELL_PX), Math.floor(region.heightPx / CELL_PX)];
  sums.fill(0);
  for (let y = 0; y < rows * CELL_PX; y += 2) {
    let cell = 3 * columns * Math.floor(y / CELL_PX);
    const rowAt = 3 * ((region.topPx + y) * widthPx + region.leftPx);
    for (let column = 0, at = rowAt; column < columns; column++, at += 3 * CELL_PX)
      for (let from = at; from < at + 3; from++)
        sums[cell++] += rgb[from] + rgb[from + 6] + rgb[from + 12] + rgb[from + 18];
  }
}

/** Squared, so that a crowd of faint boxes does not outweigh a person. */
function totalScoreOf({ count, scores }: Detections): number {
  let total = 0;
  for (let index = 0; index < count; index++) total += scores[index] ** 2;
  return total;
}

/** Tells when the detector can be skipped, and repeats its boxes meanwhile, so that a person standing still is kept. */
export class StillScene {
  /** The best-scoring detections since the scene last changed. */
  readonly held = new DetectionList();
  private current: Int32Array;
  /** The scene at its last change, not the last frame, so that slow motion adds up. */
  private reference: Int32Array;
  private hasMoved = false;
  private settlingFrames = 0;
  private skippedFrames = 0;
  private detectedAtSeconds = -Infinity;

  constructor(private readonly region: Region) {
    const length = 3 * Math.floor(region.widthPx / CELL_PX) * Math.floor(region.heightPx / CELL_PX);
    this.current = new Int32Array(length);
    this.reference = new Int32Array(length).fill(-255 * SAMPLES_PER_CELL);
  }

  /** If true, run the detector and give its result to `hold`. A change of less than `ignoredAreaPx` is left for later. */
  needsDetector(image: Image, timeSeconds: number, ignoredAreaPx = 0): boolean {
    const changedCells = this.countChangedCells(image);
    if (changedCells >= CHANGED_CELLS_FOR_MOTION && changedCells * CELL_PX ** 2 < ignoredAreaPx) return false;
    const hadMoved = this.hasMoved;
    this.hasMoved = changedCells >= CHANGED_CELLS_FOR_MOTION;
    if (this.hasMoved) [this.current, this.reference] = [this.reference, this.current];
    // A change in one frame alone, such as a clock's seconds, needs no settling.
    if (this.hasMoved && hadMoved) this.settlingFrames = SETTLING_FRAMES;
    const isStale =
      this.skippedFrames >= REFRESH_FRAMES && timeSeconds - this.detectedAtSeconds >= REFRESH_SECONDS;
    if (!this.hasMoved && !isStale && this.settlingFrames === 0) {
      this.skippedFrames++;
      return false;
    }
    if (!this.hasMoved) this.settlingFrames = Math.max(0, this.settlingFrames - 1);
    this.skippedFrames = 0;
    this.detectedAtSeconds = timeSeconds;
    return true;
  }

  hold(detections: Detections): void {
    if (this.hasMoved || totalScoreOf(detections) > totalScoreOf(this.held)) this.held.copy(detections);
  }

  private countChangedCells(image: Image): number {
    const { current, reference } = this;
    sumCells(image, this.region, current);
    let changedCells = 0;
    for (let at = 0; at < current.length; at += 3) {
      const red = Math.abs(current[at] - reference[at]);
      const green = Math.abs(current[at + 1] - reference[at + 1]);
      const blue = Math.abs(current[at + 2] - reference[at + 2]);
      if (Math.max(red, green, blue) > CHANGE_LEVELS * SAMPLES_PER_CELL) changedCells++;
    }
    return changedCells;
  }
}
