import { iou } from '../../math/box.js';
import { type Detections, MAX_DETECTIONS, type Size } from '../frame.js';

const MAX_CANDIDATES = 32_768;
/** A box that is given as fractions of the input may overhang it, but not by this much. */
const MAX_FRACTION = 2;

/** Collects one frame's raw boxes, and keeps the best of those that overlap (non-maximum suppression). */
export class Candidates {
  /** No layout gives a score above 1, so one that does is being read from the wrong place. */
  highestScore = 0;
  private count = 0;
  private givesPixels = false;
  private readonly corners = new Float32Array(4 * MAX_CANDIDATES);
  private readonly scores = new Float32Array(MAX_CANDIDATES);
  private readonly order = new Int32Array(MAX_CANDIDATES);
  private readonly kept: Detections = {
    count: 0,
    boxes: new Float32Array(4 * MAX_DETECTIONS),
    scores: new Float32Array(MAX_DETECTIONS),
  };

  constructor(readonly minScore: number) {}

  /** Corners are in pixels of the model's input, or in fractions of it. */
  add(left: number, top: number, right: number, bottom: number, score: number): void {
    if (this.count === MAX_CANDIDATES || Number.isNaN(score)) return;
    const at = 4 * this.count;
    this.corners[at] = left;
    this.corners[at + 1] = top;
    this.corners[at + 2] = right;
    this.corners[at + 3] = bottom;
    this.scores[this.count] = score;
    this.order[this.count] = this.count++;
    this.highestScore = Math.max(this.highestScore, score);
  }

  addCentred(x: number, y: number, width: number, height: number, score: number): void {
    this.add(x - width / 2, y - height / 2, x + width / 2, y + height / 2, score);
  }

  /** Call before `take`. A model gives fractions unless it has ever put a box beyond the input's first pixels. */
  scaleToPixels({ widthPx, heightPx }: Size): void {
    const { corners, count } = this;
    for (let at = 0; at < 4 * count && !this.givesPixels; at++) this.givesPixels = corners[at] > MAX_FRACTION;
    if (this.givesPixels) return;
    for (let at = 0; at < 4 * count; at++) corners[at] *= at % 2 ? heightPx : widthPx;
  }

  /** Empties the collection into boxes of the frame, best first. `picture` is the frame's size in the input. */
  take(picture: Size, frame: Size, maxOverlap: number): Detections {
    const { corners, scores, kept } = this;
    const [scaleX, scaleY] = [frame.widthPx / picture.widthPx, frame.heightPx / picture.heightPx];
    const order = this.order.subarray(0, this.count).sort((a, b) => scores[b] - scores[a] || a - b);
    kept.count = this.count = 0;
    for (let rank = 0; rank < order.length && kept.count < MAX_DETECTIONS; rank++) {
      const at = 4 * order[rank];
      const left = Math.max(0, corners[at] * scaleX);
      const top = Math.max(0, corners[at + 1] * scaleY);
      const width = Math.min(frame.widthPx, corners[at + 2] * scaleX) - left;
      const height = Math.min(frame.heightPx, corners[at + 3] * scaleY) - top;
      if (!(width >= 1 && height >= 1)) continue;
      kept.boxes[4 * kept.count] = left;
      kept.boxes[4 * kept.count + 1] = top;
      kept.boxes[4 * kept.count + 2] = width;
      kept.boxes[4 * kept.count + 3] = height;
      if (!this.newestOverlapsKept(maxOverlap)) kept.scores[kept.count++] = scores[order[rank]];
    }
    return kept;
  }

  private newestOverlapsKept(maxOverlap: number): boolean {
    const { boxes, count } = this.kept;
    for (let at = 0; at < 4 * count; at += 4) if (iou(boxes, at, boxes, 4 * count) > maxOverlap) return true;
    return false;
  }
}
