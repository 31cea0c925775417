// A frame's detections as the default tracker uses them: filtered, sorted, and with their overlaps and colours.
import { sharedArea } from '../../../math/box.js';
import type { DetectedFrame, Detections } from '../../frame.js';
import { cutSides } from '../border.js';
import { ScoreScale } from '../score-scale.js';
import { COLOURS_LENGTH, readColours } from './colour-histograms.js';
import { TUNING } from './tuning.js';

const { DETECTIONS } = TUNING;

/** Of a frame with more boxes than this, the most confident are used. */
const MAX_USED_DETECTIONS = 1000;

/** One detection, with what the tracker works out about it. */
export class Detection {
  /** Left, top, width and height in pixels. */
  readonly box = new Float64Array(4);
  readonly colours = new Float32Array(COLOURS_LENGTH);
  hasColours = false;
  embedding: Float32Array | undefined = undefined;
  centreXPx = NaN;
  centreYPx = NaN;
  /** About 1 for what this detector gives a person in clear view. */
  confidence = NaN;
  /** The largest share of the box that another, confident one covers. */
  coveredShare = NaN;
  /** Which sides the frame's border cuts, in x and in y. See `cutSides`. */
  cutX = 0;
  cutY = 0;
  /** A track has it, or was started from it. */
  isMatched = false;

  coverBy(area: number): void {
    this.coveredShare = Math.max(this.coveredShare, area / (this.box[2] * this.box[3]));
  }
}

/** A frame's usable detections from left to right, so that a track finds its neighbours by bisection. */
export class SortedDetections {
  count = 0;
  /** Reused from frame to frame, and so may be longer than `count`. */
  readonly all: Detection[] = [];
  /** The same objects in the detector's order. */
  private readonly pool: Detection[] = [];
  /** From left to right: each one's index in `pool`, and its centre. */
  private readonly order = new Int32Array(MAX_USED_DETECTIONS);
  private readonly centresPx = new Float64Array(MAX_USED_DETECTIONS);
  private readonly scale = new ScoreScale();
  private widestPx = NaN;
  private usualConfidence = DETECTIONS.initialUsualConfidence;
  private confidenceCount = 1;

  read(frame: DetectedFrame): void {
    const { count, scores } = frame.detections;
    const leastScore = leastScoreOf(frame.detections);
    this.scale.observe(frame.detections);
    this.count = 0;
    this.widestPx = 0;
    for (let i = 0; i < count && this.count < MAX_USED_DETECTIONS; i++) {
      const confidence = this.relativeConfidence(this.scale.confidence(scores[i]));
      if (confidence >= DETECTIONS.minConfidence && scores[i] >= leastScore)
        this.add(frame, 4 * i, confidence);
    }
    for (let i = 0; i < this.count; i++) this.all[i] = this.pool[this.order[i]];
    this.measureOverlaps();
  }

  /** The index of the first detection whose centre is at or right of `xPx`. */
  firstFrom(xPx: number): number {
    let low = 0;
    for (let high = this.count; low < high;) {
      const middle = (low + high) >> 1;
      if (this.centresPx[middle] < xPx) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Whether it is confident, no track has it, and it is not a second box on somebody who has one. */
  isNewPerson({ box, centreXPx, confidence, isMatched }: Detection): boolean {
    if (isMatched || confidence < DETECTIONS.startConfidence) return false;
    const area = box[2] * box[3];
    const reachPx = (box[2] + this.widestPx) / 2;
    for (let i = this.firstFrom(centreXPx - reachPx); i < this.count; i++) {
      const other = this.all[i];
      if (other.centreXPx > centreXPx + reachPx) break;
      if (!other.isMatched && other.confidence <= confidence) continue;
      const shared = sharedArea(box, 0, other.box, 0);
      const otherArea = other.box[2] * other.box[3];
      if (shared > DETECTIONS.duplicateIou * (area + otherArea - shared)) return false;
      if (shared > DETECTIONS.duplicateOfSmallerShare * Math.min(area, otherArea)) return false;
    }
    return true;
  }

  private add(frame: DetectedFrame, at: number, confidence: number): void {
    const { order, centresPx } = this;
    const { boxes } = frame.detections;
    const widthPx = boxes[at + 2];
    const heightPx = boxes[at + 3];
    if (!(widthPx > 0 && heightPx > 0 && Number.isFinite(boxes[at] + boxes[at + 1] + widthPx + heightPx)))
      return;
    const detection = (this.pool[this.count] ??= new Detection());
    for (let side = 0; side < 4; side++) detection.box[side] = boxes[at + side];
    detection.centreXPx = boxes[at] + widthPx / 2;
    detection.centreYPx = boxes[at + 1] + heightPx / 2;
    detection.confidence = confidence;
    detection.coveredShare = 0;
    detection.cutX = cutSides(boxes[at], widthPx, frame.widthPx);
    detection.cutY = cutSides(boxes[at + 1], heightPx, frame.heightPx);
    detection.isMatched = false;
    detection.hasColours = false;
    detection.embedding = frame.detections.embeddings?.vectors[at / 4];
    this.widestPx = Math.max(this.widestPx, widthPx);
    // Insertion sort. For the few boxes of most frames, a loop is quicker than `copyWithin`.
    let index = this.count;
    for (; index > 0 && centresPx[index - 1] >= detection.centreXPx; index--) {
      order[index] = order[index - 1];
      centresPx[index] = centresPx[index - 1];
    }
    order[index] = this.count++;
    centresPx[index] = detection.centreXPx;
  }

  private measureOverlaps(): void {
    const { all, centresPx, count } = this;
    for (let i = 0; i < count; i++) {
      const left = all[i];
      const reachPx = centresPx[i] + (left.box[2] + this.widestPx) / 2;
      for (let j = i + 1; j < count && centresPx[j] < reachPx; j++) {
        const right = all[j];
        const shared = sharedArea(left.box, 0, right.box, 0);
        if (shared === 0) continue;
        if (left.confidence >= DETECTIONS.highConfidence) right.coverBy(shared);
        if (right.confidence >= DETECTIONS.highConfidence) left.coverBy(shared);
      }
    }
  }

  /** Some detectors give a clear person 0.99 and others 0.7, so each is judged against its own usual confidence. */
  private relativeConfidence(confidence: number): number {
    if (confidence >= DETECTIONS.personConfidence) {
      this.confidenceCount = Math.min(DETECTIONS.confidenceMemoryCount, this.confidenceCount + 1);
      this.usualConfidence += (confidence - this.usualConfidence) / this.confidenceCount;
    }
    return Math.min(1, confidence / this.usualConfidence);
  }
}

/** The score that a detection needs if the frame has too many. */
function leastScoreOf({ count, scores }: Detections): number {
  if (count <= MAX_USED_DETECTIONS) return -Infinity;
  const rising = scores.subarray(0, count).filter(Number.isFinite).sort();
  return rising.at(-MAX_USED_DETECTIONS) ?? -Infinity;
}

/** Reads the pixels on first use: most low-confidence detections are near no track. */
export function coloursOf(detection: Detection, frame: DetectedFrame): Float32Array | undefined {
  const { image } = frame;
  if (!image) return undefined;
  if (!detection.hasColours) {
    const { box } = detection;
    const across = image.widthPx / frame.widthPx;
    const down = image.heightPx / frame.heightPx;
    readColours(image, box[0] * across, box[1] * down, box[2] * across, box[3] * down, detection.colours);
    detection.hasColours = true;
  }
  return detection.colours;
}
