import type { Detections, Embeddings } from './frame.js';

/** Detections that are given one by one, in arrays that grow to the busiest frame. */
export class DetectionList implements Detections {
  count = 0;
  boxes = new Float32Array(4 * 64);
  scores = new Float32Array(64);
  embeddings: Embeddings | undefined = undefined;

  add(leftPx: number, topPx: number, widthPx: number, heightPx: number, score: number): void {
    if (this.count === this.scores.length) {
      const { boxes, scores } = this;
      (this.boxes = new Float32Array(2 * boxes.length)).set(boxes);
      (this.scores = new Float32Array(2 * scores.length)).set(scores);
    }
    const at = 4 * this.count;
    this.boxes[at] = leftPx;
    this.boxes[at + 1] = topPx;
    this.boxes[at + 2] = widthPx;
    this.boxes[at + 3] = heightPx;
    this.scores[this.count++] = score;
  }

  copy({ count, boxes, scores, embeddings }: Detections): void {
    this.embeddings = embeddings;
    this.count = 0;
    for (let index = 0, at = 0; index < count; index++, at += 4)
      this.add(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3], scores[index]);
  }
}
