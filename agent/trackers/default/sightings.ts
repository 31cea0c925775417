import { sharedArea } from '../../../math/box.js';
import type { DetectedFrame } from '../../frame.js';
import { cutEnds } from '../border.js';
import { ScoreScale } from '../score-scale.js';
import { COLOURS_LENGTH, readColours } from './colours.js';
import { SETTINGS as S } from './settings.js';

/** One detection, with what the tracker works out about it. */
export class Sighting {
  /** Left, top, width and height in pixels. */
  readonly box = new Float64Array(4);
  readonly colours = new Float32Array(COLOURS_LENGTH);
  hasColours = false;
  centreXPx = 0.5;
  /** About 1 for what this detector gives a person in clear view. */
  confidence = 0.5;
  cutAcross = 0;
  cutDown = 0;
  taken = false;
  /** The largest share of the box that a confident detection covers. */
  covered = 0.5;
}

/** A frame's usable detections from left to right, so that a track finds its neighbours by bisection. */
export class Sightings {
  count = 0;
  widestPx = 0.5;
  /** Reused from frame to frame, and so may be longer than `count`. */
  readonly all: Sighting[] = [];
  private readonly scale = new ScoreScale();
  private usualConfidence = 0.8;
  private sureCount = 1;

  read(frame: DetectedFrame): void {
    const { count, boxes, scores } = frame.detections;
    const { all } = this;
    this.scale.observe(frame.detections);
    this.count = 0;
    this.widestPx = 0;
    for (let i = 0; i < count; i++) {
      const confidence = this.relativeConfidence(this.scale.confidence(scores[i]));
      const widthPx = boxes[4 * i + 2];
      const heightPx = boxes[4 * i + 3];
      const isBox =
        widthPx > 0 && heightPx > 0 && Number.isFinite(boxes[4 * i] + boxes[4 * i + 1] + widthPx + heightPx);
      if (!isBox || confidence < S.floor) continue;
      const sighting = all[this.count] ?? new Sighting();
      for (let side = 0; side < 4; side++) sighting.box[side] = boxes[4 * i + side];
      sighting.centreXPx = sighting.box[0] + widthPx / 2;
      sighting.confidence = confidence;
      sighting.cutAcross = cutEnds(sighting.box[0], widthPx, frame.widthPx);
      sighting.cutDown = cutEnds(sighting.box[1], heightPx, frame.heightPx);
      sighting.taken = false;
      sighting.hasColours = false;
      this.widestPx = Math.max(this.widestPx, widthPx);
      let place = this.count++;
      for (; place > 0 && all[place - 1].centreXPx > sighting.centreXPx; place--) all[place] = all[place - 1];
      all[place] = sighting;
    }
    if (frame.image) this.measureCover();
  }

  /** The index of the first sighting whose centre is at or right of `xPx`. */
  firstFrom(xPx: number): number {
    let low = 0;
    for (let high = this.count; low < high;) {
      const middle = (low + high) >> 1;
      if (this.all[middle].centreXPx < xPx) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private measureCover(): void {
    const { all, count } = this;
    for (let i = 0; i < count; i++) all[i].covered = 0;
    for (let i = 0; i < count; i++) {
      const { box, centreXPx, confidence } = all[i];
      if (confidence < S.sure) continue;
      const reachPx = (box[2] + this.widestPx) / 2;
      for (
        let j = this.firstFrom(centreXPx - reachPx);
        j < count && all[j].centreXPx < centreXPx + reachPx;
        j++
      ) {
        const other = all[j];
        if (j !== i)
          other.covered = Math.max(
            other.covered,
            sharedArea(box, 0, other.box, 0) / (other.box[2] * other.box[3]),
          );
      }
    }
  }

  /** Some detectors give a clear person 0.99 and others 0.7, so 0.6 is doubt from one and not the other. */
  private relativeConfidence(confidence: number): number {
    if (confidence >= 0.5) {
      this.sureCount = Math.min(1000, this.sureCount + 1);
      this.usualConfidence += (confidence - this.usualConfidence) / this.sureCount;
    }
    return Math.min(1, confidence / this.usualConfidence);
  }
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
