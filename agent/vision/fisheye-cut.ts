// The two ends of a fisheye's strip show the same ground. This keeps one box for somebody who is seen in both.
import { DetectionList } from '../detection-list.js';
import type { Detections } from '../frame.js';
import { TURN_SHARE } from '../video/fisheye.js';

/** Two boxes are of one person if they share this much of the smaller. An end of the strip may cut one short. */
const SAME_SHARE = 0.5;
/** A box within this share of its width from an end of the strip may be cut short. */
const END_SHARE = 0.1;

/** How much of the smaller of two boxes the other covers, once the second is moved right by `shiftPx`. */
function shareOf(a: Float32Array, at: number, b: Float32Array, other: number, shiftPx: number): number {
  const left = b[other] + shiftPx;
  const width = Math.min(a[at] + a[at + 2], left + b[other + 2]) - Math.max(a[at], left);
  const height =
    Math.min(a[at + 1] + a[at + 3], b[other + 1] + b[other + 3]) - Math.max(a[at + 1], b[other + 1]);
  const smaller = Math.min(a[at + 2] * a[at + 3], b[other + 2] * b[other + 3]);
  return width > 0 ? (width * height) / smaller : 0;
}

export class FisheyeCut {
  private kept = new DetectionList();
  private before = new DetectionList();

  /** The call after next reuses the result. */
  withoutTwins(found: Detections, widthPx: number): Detections {
    [this.before, this.kept] = [this.kept, this.before];
    const { count, boxes, scores } = found;
    this.kept.count = 0;
    for (let index = 0, at = 0; index < count; index++, at += 4) {
      const isAtLeft = boxes[at] < widthPx / 2;
      const shiftPx = (isAtLeft ? -TURN_SHARE : TURN_SHARE) * widthPx;
      let isKept = true;
      for (let twin = 0; twin < count && isKept; twin++) {
        if (!(shareOf(boxes, at, boxes, 4 * twin, shiftPx) >= SAME_SHARE)) continue;
        const lead = this.claim(found, index, widthPx) - this.claim(found, twin, widthPx);
        isKept = lead > 0 || (lead === 0 && isAtLeft);
      }
      if (isKept) this.kept.add(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3], scores[index]);
    }
    return this.kept;
  }

  /** A whole box comes first, then one at the end where its person was before, so that a track does not hop. */
  private claim({ boxes, scores }: Detections, index: number, widthPx: number): number {
    const at = 4 * index;
    const roomPx = Math.min(boxes[at], widthPx - boxes[at] - boxes[at + 2]);
    let scoreBefore = 0;
    for (let other = 0; other < this.before.count; other++)
      if (shareOf(boxes, at, this.before.boxes, 4 * other, 0) > 0)
        scoreBefore = Math.max(scoreBefore, this.before.scores[other]);
    return (roomPx > END_SHARE * boxes[at + 2] ? 4 : 0) + 2 * scoreBefore + scores[index] + roomPx / widthPx;
  }
}
