import { sharedArea } from '../../math/box.js';
import { cutEnds } from '../trackers/border.js';
import type { FrameSize } from './track-path.js';

/** Poor views still count a little: some people are never seen clearly. */
const POOREST = 0.01;
const CUT_BY_BORDER = 0.15;
/** A person behind shows only around the edges of the one in front. */
const BEHIND = 0.3;

/** From near 0 to 1: how much of the box at `at` among `people` shows that person, whole and alone. */
export function viewQuality(people: readonly number[], at: number, frame: FrameSize): number {
  const [leftPx, topPx, widthPx, heightPx] = people.slice(at, at + 4);
  let hidden = 0;
  for (let other = 0; other < people.length; other += 4) {
    if (other === at) continue;
    const isBehind = people[other + 1] + people[other + 3] < topPx + 0.95 * heightPx;
    hidden += ((isBehind ? BEHIND : 1) * sharedArea(people, at, people, other)) / (widthPx * heightPx);
  }
  const isCut = cutEnds(leftPx, widthPx, frame.widthPx) || cutEnds(topPx, heightPx, frame.heightPx);
  return Math.max(POOREST, Math.max(0, 1 - 2 * hidden) ** 2 * (isCut ? CUT_BY_BORDER : 1));
}
