import { sharedArea } from '../../math/box.js';
import type { DetectedFrame } from '../frame.js';
import { ScoreScale } from './score-scale.js';
import type { PlacedBox } from './track-reporter.js';

const MAX_SIGHTINGS_PER_FRAME = 1000;
const REPEAT_SHARE = 0.8;

/** A detection that may outlive its frame. */
export interface Sighting extends PlacedBox {
  /** From 0 to 1. */
  confidence: number;
  centreX: number;
  centreY: number;
  heightPx: number;
}

/** A box that is mostly inside a surer one, or mostly holds it, is a second detection of the same person. */
function repeats({ box, confidence }: Sighting, other: Sighting): boolean {
  const smallerArea = Math.min(box[2] * box[3], other.box[2] * other.box[3]);
  return other.confidence > confidence && sharedArea(box, 0, other.box, 0) > REPEAT_SHARE * smallerArea;
}

/** Picks out the detections worth tracking, whatever the detector's score range. */
export class SightingReader {
  private readonly scale = new ScoreScale();

  constructor(private readonly minConfidence: number) {}

  /** Surest first. */
  read({ frameNumber, timeSeconds, detections }: DetectedFrame): Sighting[] {
    const { boxes, scores } = detections;
    const sightings: Sighting[] = [];
    this.scale.observe(detections);
    for (let i = 0; i < detections.count; i++) {
      const box = [boxes[4 * i], boxes[4 * i + 1], boxes[4 * i + 2], boxes[4 * i + 3]];
      const centreX = box[0] + box[2] / 2;
      const centreY = box[1] + box[3] / 2;
      const confidence = this.scale.confidence(scores[i]);
      if (!(confidence >= this.minConfidence && box[2] > 0 && box[3] > 0)) continue;
      if (!Number.isFinite(centreX + centreY)) continue;
      sightings.push({ frameNumber, timeSeconds, box, confidence, centreX, centreY, heightPx: box[3] });
    }
    sightings.sort((a, b) => b.confidence - a.confidence).splice(MAX_SIGHTINGS_PER_FRAME);
    return sightings.filter((sighting) => !sightings.some((other) => repeats(sighting, other)));
  }
}
