// The correlation w of two detections or tracklets: evidence that they are one person (above 0) or two (below).
import type { SparseVector } from '../../../math/vectors.js';

/** A person can reach as far as the detector's jitter, plus the fastest walk. */
const JITTER_HEIGHTS = 0.3;
const MAX_HEIGHTS_PER_SECOND = 2;
/** Our addition: a change of height is movement in depth, which positions in the picture hardly show. */
const DEPTH_WEIGHT = 1.5;
/** We use colour histograms, which need no trained network, and trust them less than the thesis trusts its own. */
const APPEARANCE_WEIGHT = 0.5;
/** Our addition: a correlation fades towards 0 over this time, as people do not keep to straight lines. */
const FADE_SECONDS = 1;

/** What section 5.2 calls an observation, o: a detection, or a tracklet at its middle detection. */
export interface MovingPoint {
  timeSeconds: number;
  centreX: number;
  centreY: number;
  heightPx: number;
  /** Pixels a second. */
  velocityX: number;
  velocityY: number;
  colours?: SparseVector;
}

/** How one level of the hierarchy turns errors into evidence. Lengths are in person heights. */
export interface MotionScale {
  /** t_m of section 5.2.3, the error at which evidence turns negative. Ours is fixed, as a site has no training set. */
  threshold: number;
  /** It grows with the time between the points, as errors of prediction do. */
  thresholdPerSecond: number;
}

/** Whether one person can have been at both. */
export function isWalkable(a: MovingPoint, b: MovingPoint): boolean {
  const reachPx =
    ((a.heightPx + b.heightPx) / 2) *
    (JITTER_HEIGHTS + MAX_HEIGHTS_PER_SECOND * Math.abs(b.timeSeconds - a.timeSeconds));
  return squaredDistance(a, b) <= reachPx * reachPx;
}

export function squaredDistance(a: MovingPoint, b: MovingPoint): number {
  return (b.centreX - a.centreX) ** 2 + (b.centreY - a.centreY) ** 2;
}

/** e(o1, o2) of section 5.2.3. */
function predictionErrorPx(from: MovingPoint, to: MovingPoint): number {
  const seconds = to.timeSeconds - from.timeSeconds;
  const errorX = from.centreX + from.velocityX * seconds - to.centreX;
  const errorY = from.centreY + from.velocityY * seconds - to.centreY;
  return Math.sqrt(errorX * errorX + errorY * errorY);
}

/** The Euclidean distance d of section 5.2.2, for vectors of length 1. */
function colourDistance(a: SparseVector, b: SparseVector): number {
  let product = 0;
  for (let i = 0, j = 0; i < a.indices.length && j < b.indices.length;) {
    if (a.indices[i] < b.indices[j]) i++;
    else if (a.indices[i] > b.indices[j]) j++;
    else product += a.values[i++] * b.values[j++];
  }
  return Math.sqrt(Math.max(0, 2 - 2 * product));
}

/** A mean that follows the latest few hundred values. */
class RecentMean {
  count = 0;
  value = 0;

  add(value: number): void {
    this.count = Math.min(500, this.count + 1);
    this.value += (value - this.value) / this.count;
  }
}

export class Correlator {
  /** μ_p and μ_n of section 5.2.2. */
  private readonly samePerson = new RecentMean();
  private readonly differentPeople = new RecentMean();

  /** The thesis takes its appearance threshold from labelled pairs. A live camera must supply its own. */
  learn(a: MovingPoint, b: MovingPoint, areSame: boolean): void {
    if (!a.colours || !b.colours) return;
    (areSame ? this.samePerson : this.differentPeople).add(colourDistance(a.colours, b.colours));
  }

  correlate(a: MovingPoint, b: MovingPoint, scale: MotionScale): number {
    // Section 5.2.3: -∞ if impossible, else w_m = α (t_m - e_m). Our α is 1 / t_m, so that w_m is at most 1.
    if (!isWalkable(a, b)) return -Infinity;
    const seconds = Math.abs(b.timeSeconds - a.timeSeconds);
    const errorPx =
      predictionErrorPx(a, b) + predictionErrorPx(b, a) + DEPTH_WEIGHT * Math.abs(a.heightPx - b.heightPx);
    const error = errorPx / ((a.heightPx + b.heightPx) / 2);
    const motion = Math.max(-1, 1 - error / (scale.threshold + scale.thresholdPerSecond * seconds));
    return (motion + APPEARANCE_WEIGHT * this.appearance(a, b)) * Math.exp(-seconds / FADE_SECONDS);
  }

  private appearance(a: MovingPoint, b: MovingPoint): number {
    const { samePerson, differentPeople } = this;
    const isLearnt =
      Math.min(samePerson.count, differentPeople.count) >= 3 && differentPeople.value > samePerson.value;
    if (!a.colours || !b.colours || !isLearnt) return 0;
    // Section 5.2.2: w = (t_a - d) / t_a, kept within the range that section 5.2.4.1 gives.
    const threshold = (samePerson.value + differentPeople.value) / 2;
    return Math.max(-1, 1 - colourDistance(a.colours, b.colours) / threshold);
  }
}
