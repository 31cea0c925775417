import {
  AXIS_LENGTH,
  POSITION_VARIANCE,
  predictAxis,
  startAxis,
  updateAxis,
  VELOCITY,
} from '../../../math/kalman.js';
import { CUT_AT_END, CUT_AT_START } from '../border.js';
import { SIZE_TAILS } from './odds.js';
import type { Scene } from './scene.js';
import type { Sighting } from './sightings.js';

export const X = 0;
export const Y = AXIS_LENGTH;
export const WIDTH = 2 * AXIS_LENGTH;
export const HEIGHT = 3 * AXIS_LENGTH;

// Standard deviations in body heights and seconds, so that they hold at any distance, size and frame rate.
/** The detector's error. */
const ERROR_X = 0.03;
const ERROR_Y = 0.033;
const ERROR_SIZE = 0.07;
/** The speed of somebody new. */
export const SPEED_X = 0.9;
export const SPEED_Y = 0.25;
const SPEED_HEIGHT = 0.1;
/** The change of speed in a second. */
const WANDER_X = 0.14;
const WANDER_Y = 0.055;
const WANDER_HEIGHT = 0.02;
/** The change in a second that speed does not explain, such as the sway of a walk. */
const DRIFT_X = 0.03;
const DRIFT_Y = 0.02;
const DRIFT_SIZE = 0.04;

/** What is added to the error, in multiples of it, for a box with no confidence and for one wholly covered. */
const ERROR_OF_DOUBT = 2;
const ERROR_OF_COVER = 1.5;
const ERROR_FACTOR_IF_CUT = 1.5;
/** The shares of speed and of growth that an unseen person loses in a second. */
const SLOWING = 0.1;
const SLOWING_OF_GROWTH = 0.7;

/** A Kalman filter on the centre and size of a whole person, even where the border cuts them off. */
export class Motion {
  readonly state = new Float64Array(4 * AXIS_LENGTH);
  /** For the sighting last compared: by how much it differs in centre, width and height. */
  readonly surprise = new Float64Array(4);
  /** The surprise of the frame before, in standard deviations. `Scene` keeps it up to date. */
  readonly lastSurprise = new Float64Array(4);
  /** The centre and size last taken in, and how far they were trusted, from near 0 to 1. */
  readonly measured = new Float64Array(4);
  trust = 0.5;
  /** The variances of the detector's own error in `surprise`. */
  private readonly noise = new Float64Array(4);

  constructor(sighting: Sighting, scene: Scene) {
    const { state, noise } = this;
    const { box } = sighting;
    const heightPx = box[3];
    state[WIDTH] = sighting.cutAcross ? Math.max(box[2], scene.aspect * heightPx) : box[2];
    state[HEIGHT] = heightPx;
    this.compare(sighting, scene);
    startAxis(state, X, this.surprise[0], noise[0], (SPEED_X * heightPx) ** 2);
    startAxis(state, Y, this.surprise[1], noise[1], (SPEED_Y * heightPx) ** 2);
    startAxis(state, WIDTH, state[WIDTH], noise[2], 0);
    startAxis(state, HEIGHT, heightPx, noise[3], (SPEED_HEIGHT * heightPx) ** 2);
    for (let axis = 0; axis < 4; axis++) this.measured[axis] = state[axis * AXIS_LENGTH];
  }

  predict(seconds: number, { agility }: Scene): void {
    const { state } = this;
    const heightPx = state[HEIGHT];
    const squared = heightPx * heightPx;
    predictAxis(state, X, seconds, agility[0] * WANDER_X ** 2 * squared, DRIFT_X ** 2 * squared);
    predictAxis(state, Y, seconds, agility[1] * WANDER_Y ** 2 * squared, DRIFT_Y ** 2 * squared);
    predictAxis(state, WIDTH, seconds, 0, DRIFT_SIZE ** 2 * squared);
    predictAxis(state, HEIGHT, seconds, agility[3] * WANDER_HEIGHT ** 2 * squared, DRIFT_SIZE ** 2 * squared);
    const growth = Math.max(0.5, Math.min(1.5, state[HEIGHT] / heightPx));
    state[HEIGHT] = growth * heightPx;
    state[WIDTH] *= growth;
    // In perspective, a steady walk speeds up across the picture with the square of the walker's size.
    state[X + VELOCITY] *= growth * growth;
    state[Y + VELOCITY] *= growth * growth;
    state[HEIGHT + VELOCITY] *= growth * growth;
  }

  /** Fills `surprise`, and readies `spread` and `sizeDistance`. */
  compare(sighting: Sighting, scene: Scene): void {
    const { state, surprise, noise } = this;
    const { box, cutAcross, cutDown } = sighting;
    const hiddenPx = cutAcross ? Math.max(0, state[WIDTH] - box[2]) : 0;
    const outward = cutAcross === CUT_AT_START ? -0.5 : cutAcross === CUT_AT_END ? 0.5 : 0;
    surprise[0] = sighting.centreXPx + outward * hiddenPx - state[X];
    surprise[1] = sighting.centreYPx - state[Y];
    surprise[2] = box[2] + hiddenPx - state[WIDTH];
    surprise[3] = box[3] - state[HEIGHT];
    const unit = scene.noise * (state[HEIGHT] * errorFactor(sighting)) ** 2;
    const unitDown = cutDown ? unit * ERROR_FACTOR_IF_CUT ** 2 : unit;
    noise[0] = unit * ERROR_X ** 2;
    noise[1] = unitDown * ERROR_Y ** 2;
    noise[2] = unit * ERROR_SIZE ** 2;
    noise[3] = unitDown * ERROR_SIZE ** 2;
  }

  /** The variance expected of `surprise[axis]`. */
  spread(axis: number): number {
    return this.state[axis * AXIS_LENGTH + POSITION_VARIANCE] + this.noise[axis];
  }

  /** The spread of `X` or `Y` for a rather poor sighting, before any is compared. */
  roughSpread(at: number, scene: Scene): number {
    return this.state[at + POSITION_VARIANCE] + scene.noise * (2 * ERROR_X * this.state[HEIGHT]) ** 2;
  }

  /** The surprise in width and height, in squared standard deviations. */
  sizeDistance(): number {
    return this.surprise[2] ** 2 / this.spread(2) + this.surprise[3] ** 2 / this.spread(3);
  }

  /** Takes in the sighting last compared. A box of an odd size is half a person, or two, and counts less. */
  update(sighting: Sighting): void {
    const { state, surprise, noise } = this;
    const distrust = Math.max(1, (SIZE_TAILS + this.sizeDistance()) / (SIZE_TAILS + 2));
    for (let axis = 0; axis < 4; axis++) {
      const at = axis * AXIS_LENGTH;
      this.measured[axis] = state[at] + surprise[axis];
      updateAxis(state, at, this.measured[axis], noise[axis] * distrust);
    }
    this.trust = 1 / (distrust * errorFactor(sighting) ** 2);
  }

  /** In place of `update`. The longer someone is unseen, the less their last speed says. */
  coast(seconds: number): void {
    const { state } = this;
    const kept = Math.exp(-SLOWING * seconds);
    state[X + VELOCITY] *= kept;
    state[Y + VELOCITY] *= kept;
    state[HEIGHT + VELOCITY] *= Math.exp(-SLOWING_OF_GROWTH * seconds);
  }

  /** Follows a turn of the camera. */
  shift(rightPx: number, downPx: number, rightPxPerSecond: number): void {
    const { state } = this;
    state[X] += rightPx;
    state[Y] += downPx;
    state[X + VELOCITY] += rightPxPerSecond;
  }

  writeBox(into: Float64Array): void {
    const { state } = this;
    into[0] = state[X] - state[WIDTH] / 2;
    into[1] = state[Y] - state[HEIGHT] / 2;
    into[2] = state[WIDTH];
    into[3] = state[HEIGHT];
  }
}

/** How many times larger a detector's error is for this sighting than for a confident one in the open. */
function errorFactor({ confidence, covered }: Sighting): number {
  return 1 + ERROR_OF_DOUBT * (1 - confidence) + ERROR_OF_COVER * covered;
}
