import { sharedArea } from '../../math/box.js';
import type { DetectedFrame } from '../frame.js';
import { ScoreScale } from './score-scale.js';
import type { PlacedBox } from './track-reporter.js';

const MAX_SIGHTINGS_PER_FRAME = 1000;

/** A detection that may outlive its frame. */
export interface Sighting extends PlacedBox {
  /** From 0 to 1. */
  confidence: number;
  centreX: number;
  centreY: number;
  heightPx: number;
}

export const READ = { nested: 0.9, nestedConf: 0.0 };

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
    return sightings.filter(
      (s, i) =>
        !sightings.some(
          (o, j) =>
            j < i &&
            o.confidence - s.confidence > READ.nestedConf &&
            sharedArea(s.box, 0, o.box, 0) > READ.nested * Math.min(s.box[2] * s.box[3], o.box[2] * o.box[3]),
        ),
    );
  }
}
