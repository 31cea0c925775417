import {
  AXIS_LENGTH,
  POSITION_VARIANCE,
  predictAxis,
  startAxis,
  updateAxis,
  VELOCITY,
} from '../../../math/kalman.js';
import { CUT_AT_END, CUT_AT_START } from '../border.js';
import type { Detection } from './detections.js';
import type { Innovations, SceneEstimates } from './scene-estimates.js';
import { TUNING } from './tuning.js';

const { EVIDENCE, MEASUREMENT_NOISE, MOTION } = TUNING;

// Where each of the four axes begins in `state`. The arrays of four numbers have them in the same order.
export const X = 0;
export const Y = AXIS_LENGTH;
export const WIDTH = 2 * AXIS_LENGTH;
export const HEIGHT = 3 * AXIS_LENGTH;

/** A Kalman filter on the centre and size of a whole person, even where the border cuts them off. */
export class BoxFilter implements Innovations {
  readonly state = new Float64Array(4 * AXIS_LENGTH);
  /** The detection last compared, less the prediction. */
  readonly innovation = new Float64Array(4);
  readonly previousInnovation = new Float64Array(4);
  /** The centre and size of the last update, and their weight: near 0 for a poor detection, 1 for a good one. */
  readonly measured = new Float64Array(4);
  measuredWeight = 0.5;
  /** Of the detection last compared. */
  private readonly measurementVariance = new Float64Array(4);

  constructor(detection: Detection, scene: SceneEstimates) {
    const { state, innovation, measurementVariance: variance } = this;
    const { box } = detection;
    const heightPx = box[3];
    state[WIDTH] = detection.cutX ? Math.max(box[2], scene.aspectRatio * heightPx) : box[2];
    state[HEIGHT] = heightPx;
    // The state's centre is still 0, so the innovation is the person's centre.
    this.compare(detection, scene);
    startAxis(state, X, innovation[0], variance[0], (MOTION.initialXHeightsPerSecond * heightPx) ** 2);
    startAxis(state, Y, innovation[1], variance[1], (MOTION.initialYHeightsPerSecond * heightPx) ** 2);
    startAxis(state, WIDTH, state[WIDTH], variance[2], 0);
    startAxis(state, HEIGHT, heightPx, variance[3], (MOTION.initialGrowthHeightsPerSecond * heightPx) ** 2);
    for (let axis = 0; axis < 4; axis++) this.measured[axis] = state[axis * AXIS_LENGTH];
  }

  predict(seconds: number, { processNoiseScale: scale }: SceneEstimates): void {
    const { state } = this;
    const heightPx = state[HEIGHT];
    const squaredHeight = heightPx * heightPx;
    const velocityNoiseX = scale[0] * MOTION.velocityNoiseXHeightsPerSecond ** 2 * squaredHeight;
    const velocityNoiseY = scale[1] * MOTION.velocityNoiseYHeightsPerSecond ** 2 * squaredHeight;
    const growthNoise = scale[3] * MOTION.velocityNoiseGrowthHeightsPerSecond ** 2 * squaredHeight;
    const sizeNoise = MOTION.sizeNoiseHeights ** 2 * squaredHeight;
    predictAxis(state, X, seconds, velocityNoiseX, MOTION.positionNoiseXHeights ** 2 * squaredHeight);
    predictAxis(state, Y, seconds, velocityNoiseY, MOTION.positionNoiseYHeights ** 2 * squaredHeight);
    predictAxis(state, WIDTH, seconds, 0, sizeNoise);
    predictAxis(state, HEIGHT, seconds, growthNoise, sizeNoise);
    const { maxGrowthShare } = MOTION;
    const growth = Math.max(1 - maxGrowthShare, Math.min(1 + maxGrowthShare, state[HEIGHT] / heightPx));
    state[HEIGHT] = growth * heightPx;
    state[WIDTH] *= growth;
    // In perspective, a steady walk speeds up across the picture with the square of the walker's size.
    state[X + VELOCITY] *= growth * growth;
    state[Y + VELOCITY] *= growth * growth;
    state[HEIGHT + VELOCITY] *= growth * growth;
  }

  /** Fills `innovation`. Call it before `innovationVariance`, `squaredSizeDistance` and `update`. */
  compare(detection: Detection, scene: SceneEstimates): void {
    const { state, innovation, measurementVariance } = this;
    const { box, cutX, cutY } = detection;
    // A box that the side of the frame cuts is first extended outwards, to the predicted width.
    const hiddenPx = cutX ? Math.max(0, state[WIDTH] - box[2]) : 0;
    const outward = cutX === CUT_AT_START ? -0.5 : cutX === CUT_AT_END ? 0.5 : 0;
    innovation[0] = detection.centreXPx + outward * hiddenPx - state[X];
    innovation[1] = detection.centreYPx - state[Y];
    innovation[2] = box[2] + hiddenPx - state[WIDTH];
    innovation[3] = box[3] - state[HEIGHT];
    const { cutFactor, xHeights, yHeights, sizeHeights } = MEASUREMENT_NOISE;
    const scaleX = scene.measurementNoiseScale * (state[HEIGHT] * errorFactor(detection)) ** 2;
    const scaleY = cutY ? scaleX * cutFactor ** 2 : scaleX;
    measurementVariance[0] = scaleX * xHeights ** 2;
    measurementVariance[1] = scaleY * yHeights ** 2;
    measurementVariance[2] = scaleX * sizeHeights ** 2;
    measurementVariance[3] = scaleY * sizeHeights ** 2;
  }

  innovationVariance(axis: number): number {
    return this.state[axis * AXIS_LENGTH + POSITION_VARIANCE] + this.measurementVariance[axis];
  }

  /** The innovation variance at `X` or `Y` for a detection with twice the usual error. It needs no `compare`. */
  searchVariance(at: number, scene: SceneEstimates): number {
    const errorPx = 2 * MEASUREMENT_NOISE.xHeights * this.state[HEIGHT];
    return this.state[at + POSITION_VARIANCE] + scene.measurementNoiseScale * errorPx ** 2;
  }

  /** The squared Mahalanobis distance in width and height. */
  squaredSizeDistance(): number {
    const { innovation } = this;
    return innovation[2] ** 2 / this.innovationVariance(2) + innovation[3] ** 2 / this.innovationVariance(3);
  }

  /** Updates with the detection last compared. */
  update(detection: Detection): void {
    const { state, innovation, measurementVariance } = this;
    // A box of an odd size holds half a person, or two. Its variance is raised, as Student's t implies.
    const degrees = EVIDENCE.sizeDegreesOfFreedom;
    const outlierFactor = Math.max(1, (degrees + this.squaredSizeDistance()) / (degrees + 2));
    for (let axis = 0; axis < 4; axis++) {
      const at = axis * AXIS_LENGTH;
      this.measured[axis] = state[at] + innovation[axis];
      updateAxis(state, at, this.measured[axis], measurementVariance[axis] * outlierFactor);
    }
    this.measuredWeight = 1 / (outlierFactor * errorFactor(detection) ** 2);
  }

  /** In place of `update` when there is no detection. The longer someone is unseen, the less their velocity says. */
  coast(seconds: number): void {
    const { state } = this;
    const kept = Math.exp(-MOTION.velocityDecayPerSecond * seconds);
    state[X + VELOCITY] *= kept;
    state[Y + VELOCITY] *= kept;
    state[HEIGHT + VELOCITY] *= Math.exp(-MOTION.growthDecayPerSecond * seconds);
  }

  /** Follows a movement of the camera. */
  shift(rightPx: number, downPx: number, rightPxPerSecond: number): void {
    const { state } = this;
    state[X] += rightPx;
    state[Y] += downPx;
    state[X + VELOCITY] += rightPxPerSecond;
  }

  /** Writes left, top, width and height. */
  writeBox(into: Float64Array): void {
    const { state } = this;
    into[0] = state[X] - state[WIDTH] / 2;
    into[1] = state[Y] - state[HEIGHT] / 2;
    into[2] = state[WIDTH];
    into[3] = state[HEIGHT];
  }
}

/** How many times larger a detector's error is for this detection than for a confident one in the open. */
function errorFactor({ confidence, coveredShare }: Detection): number {
  return (
    1 + MEASUREMENT_NOISE.lowConfidenceGain * (1 - confidence) + MEASUREMENT_NOISE.overlapGain * coveredShare
  );
}
