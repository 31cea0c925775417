import type { SparseVector } from '../../../math/lasso.js';

/** In a person's heights: the detector's jitter, then the fastest walk. */
const REACH_AT_ONCE = 0.3;
const REACH_PER_SECOND = 2;
/** The image stands in for the ground, so a change of height is movement too: in depth. */
const DEPTH_WEIGHT = 1.5;
/** Colour histograms earn less trust than the thesis's learnt features. */
const APPEARANCE_WEIGHT = 0.5;
/** Evidence fades towards indifference over this time, as people do not keep to straight lines. */
const FADE_SECONDS = 1;

/** The thesis's observation: a detection, or a tracklet as of its middle detection. */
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
  /** The thesis's t_m, where evidence turns negative, for points close in time. */
  threshold: number;
  thresholdPerSecond: number;
}

/** Whether one person can have been at both. */
export function isWalkable(a: MovingPoint, b: MovingPoint): boolean {
  const reachPx =
    ((a.heightPx + b.heightPx) / 2) *
    (REACH_AT_ONCE + REACH_PER_SECOND * Math.abs(b.timeSeconds - a.timeSeconds));
  return squaredDistance(a, b) <= reachPx * reachPx;
}

export function squaredDistance(a: MovingPoint, b: MovingPoint): number {
  return (b.centreX - a.centreX) ** 2 + (b.centreY - a.centreY) ** 2;
}

function predictionErrorPx(from: MovingPoint, to: MovingPoint): number {
  const seconds = to.timeSeconds - from.timeSeconds;
  const errorX = from.centreX + from.velocityX * seconds - to.centreX;
  const errorY = from.centreY + from.velocityY * seconds - to.centreY;
  return Math.sqrt(errorX * errorX + errorY * errorY);
}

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

/** Sections 5.2.2 and 5.2.3: the evidence that two points are one person. */
export class Correlator {
  private readonly samePerson = new RecentMean();
  private readonly differentPeople = new RecentMean();

  /** The thesis takes its appearance threshold from labelled pairs. A live camera must supply its own. */
  learn(a: MovingPoint, b: MovingPoint, areSame: boolean): void {
    if (!a.colours || !b.colours) return;
    (areSame ? this.samePerson : this.differentPeople).add(colourDistance(a.colours, b.colours));
  }

  correlate(a: MovingPoint, b: MovingPoint, scale: MotionScale): number {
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
    const threshold = (samePerson.value + differentPeople.value) / 2;
    return Math.max(-1, 1 - colourDistance(a.colours, b.colours) / threshold);
  }
}
