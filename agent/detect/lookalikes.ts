// Tells far people from the posts and signs that a large input takes for them.
import { iou } from '../../math/box.js';
import { LOOKALIKES } from './tuning.js';

const MAX_PLACES = 256;

interface Place {
  box: Float32Array;
  meanScore: number;
  count: number;
}

/** A sign scores well now and then, and badly in between, always in one place. So a box is judged by its place's mean. */
export class Lookalikes {
  /** The most lately seen comes last. */
  private readonly places: Place[] = [];

  /** Notes a small box, and says whether it is surely a person. */
  note(boxes: Float32Array, at: number, score: number): boolean {
    const { places } = this;
    const index = this.indexOf(boxes, at);
    const place =
      index < 0 ? { box: boxes.slice(at, at + 4), meanScore: 0, count: 0 } : places.splice(index, 1)[0];
    place.count = Math.min(LOOKALIKES.memoryCount, place.count + 1);
    place.meanScore += (score - place.meanScore) / place.count;
    if (places.push(place) > MAX_PLACES) places.shift();
    return Math.min(score, place.meanScore) >= LOOKALIKES.sureScore;
  }

  /** Whether a box lies where something has scored badly many times. */
  has(boxes: Float32Array, at: number): boolean {
    const place: Place | undefined = this.places[this.indexOf(boxes, at)];
    return (
      place !== undefined && place.count >= LOOKALIKES.knownCount && place.meanScore < LOOKALIKES.sureScore
    );
  }

  private indexOf(boxes: Float32Array, at: number): number {
    return this.places.findLastIndex(({ box }) => iou(box, 0, boxes, at) > LOOKALIKES.samePlaceIou);
  }
}
