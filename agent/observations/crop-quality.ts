// How much a crop should count towards a person's appearance.
import { sharedArea } from '../../math/box.js';
import type { Size } from '../frame.js';
import { cutSides } from '../trackers/border.js';

/** Poor crops still count a little: some people are never seen clearly. */
const MIN_QUALITY = 0.01;
const CUT_FACTOR = 0.15;
/** Overlap counts for less if the other person is behind (their feet are higher), as they hide nothing. */
const BEHIND_WEIGHT = 0.3;

/** From near 0 to 1: how much of the box at `at` among `people` shows that person, whole and alone. */
export function cropQuality(people: readonly number[], at: number, frame: Size): number {
  const [leftPx, topPx, widthPx, heightPx] = people.slice(at, at + 4);
  let hidden = 0;
  for (let other = 0; other < people.length; other += 4) {
    if (other === at) continue;
    const isBehind = people[other + 1] + people[other + 3] < topPx + 0.95 * heightPx;
    hidden += ((isBehind ? BEHIND_WEIGHT : 1) * sharedArea(people, at, people, other)) / (widthPx * heightPx);
  }
  const isCut = cutSides(leftPx, widthPx, frame.widthPx) || cutSides(topPx, heightPx, frame.heightPx);
  return Math.max(MIN_QUALITY, Math.max(0, 1 - 2 * hidden) ** 2 * (isCut ? CUT_FACTOR : 1));
}
