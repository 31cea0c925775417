import { sharedArea } from '../../../math/box.js';
import type { DetectedFrame, Detections } from '../../frame.js';
import { cutEnds } from '../border.js';
import { ScoreScale } from '../score-scale.js';
import { COLOURS_LENGTH, readColours } from './colours.js';

/** The confidence needed to continue a track at all, to be matched first, and to start a track. */
const LEAST_CONFIDENCE = 0.2;
export const SURE_CONFIDENCE = 0.6;
const STARTING_CONFIDENCE = 0.7;
/** A box repeats another if they share this much of their union, or of the smaller one. */
const REPEAT_OF_UNION = 0.4;
const REPEAT_OF_SMALLER = 0.8;
/** Of a frame with more boxes than this, the surest are used. */
const MAX_SIGHTINGS = 1000;
/** The detector's usual confidence is the mean over about this many of its latest people. */
const CONFIDENCE_MEMORY = 1000;

/** One detection, with what the tracker works out about it. */
export class Sighting {
  /** Left, top, width and height in pixels. */
  readonly box = new Float64Array(4);
  readonly colours = new Float32Array(COLOURS_LENGTH);
  hasColours = false;
  centreXPx = NaN;
  centreYPx = NaN;
  /** About 1 for what this detector gives a person in clear view. */
  confidence = NaN;
  /** The largest share of the box that another, confident one covers. */
  covered = NaN;
  cutAcross = 0;
  cutDown = 0;
  taken = false;

  coverBy(area: number): void {
    this.covered = Math.max(this.covered, area / (this.box[2] * this.box[3]));
  }
}

/** A frame's usable detections from left to right, so that a track finds its neighbours by bisection. */
export class Sightings {
  count = 0;
  /** Reused from frame to frame, and so may be longer than `count`. */
  readonly all: Sighting[] = [];
  /** The same objects in the detector's order, which of them stands at each place, and where. */
  private readonly pool: Sighting[] = [];
  private readonly order = new Int32Array(MAX_SIGHTINGS);
  private readonly centresPx = new Float64Array(MAX_SIGHTINGS);
  private readonly scale = new ScoreScale();
  private widestPx = NaN;
  private usualConfidence = 0.8;
  private peopleCount = 1;

  read(frame: DetectedFrame): void {
    const { count, scores } = frame.detections;
    const leastScore = leastScoreOf(frame.detections);
    this.scale.observe(frame.detections);
    this.count = 0;
    this.widestPx = 0;
    for (let i = 0; i < count && this.count < MAX_SIGHTINGS; i++) {
      const confidence = this.relativeConfidence(this.scale.confidence(scores[i]));
      if (confidence >= LEAST_CONFIDENCE && scores[i] >= leastScore) this.add(frame, 4 * i, confidence);
    }
    for (let i = 0; i < this.count; i++) this.all[i] = this.pool[this.order[i]];
    this.measureCover();
  }

  /** The index of the first sighting whose centre is at or right of `xPx`. */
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
  isNewPerson({ box, centreXPx, confidence, taken }: Sighting): boolean {
    if (taken || confidence < STARTING_CONFIDENCE) return false;
    const area = box[2] * box[3];
    const reachPx = (box[2] + this.widestPx) / 2;
    for (let i = this.firstFrom(centreXPx - reachPx); i < this.count; i++) {
      const other = this.all[i];
      if (other.centreXPx > centreXPx + reachPx) break;
      if (!other.taken && other.confidence <= confidence) continue;
      const shared = sharedArea(box, 0, other.box, 0);
      const otherArea = other.box[2] * other.box[3];
      if (shared > REPEAT_OF_UNION * (area + otherArea - shared)) return false;
      if (shared > REPEAT_OF_SMALLER * Math.min(area, otherArea)) return false;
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
    const sighting = (this.pool[this.count] ??= new Sighting());
    for (let side = 0; side < 4; side++) sighting.box[side] = boxes[at + side];
    sighting.centreXPx = boxes[at] + widthPx / 2;
    sighting.centreYPx = boxes[at + 1] + heightPx / 2;
    sighting.confidence = confidence;
    sighting.covered = 0;
    sighting.cutAcross = cutEnds(boxes[at], widthPx, frame.widthPx);
    sighting.cutDown = cutEnds(boxes[at + 1], heightPx, frame.heightPx);
    sighting.taken = false;
    sighting.hasColours = false;
    this.widestPx = Math.max(this.widestPx, widthPx);
    const place = this.firstFrom(sighting.centreXPx);
    order.copyWithin(place + 1, place, this.count);
    centresPx.copyWithin(place + 1, place, this.count);
    order[place] = this.count++;
    centresPx[place] = sighting.centreXPx;
  }

  private measureCover(): void {
    const { all, centresPx, count } = this;
    for (let i = 0; i < count; i++) {
      const left = all[i];
      const reachPx = centresPx[i] + (left.box[2] + this.widestPx) / 2;
      for (let j = i + 1; j < count && centresPx[j] < reachPx; j++) {
        const right = all[j];
        const shared = sharedArea(left.box, 0, right.box, 0);
        if (shared === 0) continue;
        if (left.confidence >= SURE_CONFIDENCE) right.coverBy(shared);
        if (right.confidence >= SURE_CONFIDENCE) left.coverBy(shared);
      }
    }
  }

  /** Some detectors give a clear person 0.99 and others 0.7, so 0.6 is doubt from one and not the other. */
  private relativeConfidence(confidence: number): number {
    if (confidence >= 0.5) {
      this.peopleCount = Math.min(CONFIDENCE_MEMORY, this.peopleCount + 1);
      this.usualConfidence += (confidence - this.usualConfidence) / this.peopleCount;
    }
    return Math.min(1, confidence / this.usualConfidence);
  }
}

function leastScoreOf({ count, scores }: Detections): number {
  if (count <= MAX_SIGHTINGS) return -Infinity;
  const rising = scores.subarray(0, count).filter(Number.isFinite).sort();
  return rising.at(-MAX_SIGHTINGS) ?? -Infinity;
}

/** Reads the pixels on first use: most doubtful detections are near no track. */
export function coloursOf(sighting: Sighting, frame: DetectedFrame): Float32Array | undefined {
  const { image } = frame;
  if (!image) return undefined;
  if (!sighting.hasColours) {
    const { box } = sighting;
    const across = image.widthPx / frame.widthPx;
    const down = image.heightPx / frame.heightPx;
    readColours(image, box[0] * across, box[1] * down, box[2] * across, box[3] * down, sighting.colours);
    sighting.hasColours = true;
  }
  return sighting.colours;
}
