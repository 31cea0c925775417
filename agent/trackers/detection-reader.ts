// A frame's detections as the papers' trackers (jpda, sparse and cluster) use them.
import { sharedArea } from '../../math/box.js';
import type { DetectedFrame } from '../frame.js';
import { ScoreScale } from './score-scale.js';
import type { TimedBox } from './track-reporter.js';

const MAX_DETECTIONS_PER_FRAME = 1000;
const DUPLICATE_SHARE = 0.8;

/** A detection that may outlive its frame. */
export interface Detection extends TimedBox {
  /** From 0 to 1. */
  confidence: number;
  centreX: number;
  centreY: number;
  heightPx: number;
}

/** The index of the first point at or right of `x`, among points in order from left to right. */
export function firstFrom(points: readonly { centreX: number }[], x: number): number {
  let low = 0;
  for (let high = points.length; low < high;) {
    const middle = (low + high) >> 1;
    if (points[middle].centreX < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A box that is mostly inside a more confident one, or mostly holds it, is a second detection of the same person. */
function withoutDuplicates(leftToRight: Detection[]): Detection[] {
  const duplicates = new Set<Detection>();
  for (const outer of leftToRight) {
    const { box, confidence } = outer;
    for (let i = firstFrom(leftToRight, box[0]); i < leftToRight.length; i++) {
      const inner = leftToRight[i];
      if (inner.centreX > box[0] + box[2]) break;
      if (inner.confidence === confidence) continue;
      if (sharedArea(box, 0, inner.box, 0) > DUPLICATE_SHARE * inner.box[2] * inner.box[3])
        duplicates.add(inner.confidence < confidence ? inner : outer);
    }
  }
  return duplicates.size === 0 ? leftToRight : leftToRight.filter((detection) => !duplicates.has(detection));
}

/** Picks out the detections worth tracking, whatever the detector's score range. */
export class DetectionReader {
  private readonly scale = new ScoreScale();

  constructor(private readonly minConfidence: number) {}

  /** From left to right. */
  read({ frameNumber, timeSeconds, detections }: DetectedFrame): Detection[] {
    const { boxes, scores } = detections;
    const usable: Detection[] = [];
    this.scale.observe(detections);
    for (let i = 0; i < detections.count; i++) {
      const box = [boxes[4 * i], boxes[4 * i + 1], boxes[4 * i + 2], boxes[4 * i + 3]];
      const centreX = box[0] + box[2] / 2;
      const centreY = box[1] + box[3] / 2;
      const confidence = this.scale.confidence(scores[i]);
      if (!(confidence >= this.minConfidence && box[2] > 0 && box[3] > 0)) continue;
      if (!Number.isFinite(centreX + centreY)) continue;
      usable.push({ frameNumber, timeSeconds, box, confidence, centreX, centreY, heightPx: box[3] });
    }
    if (usable.length > MAX_DETECTIONS_PER_FRAME)
      usable.sort((a, b) => b.confidence - a.confidence).splice(MAX_DETECTIONS_PER_FRAME);
    return withoutDuplicates(usable.sort((a, b) => a.centreX - b.centreX));
  }
}
