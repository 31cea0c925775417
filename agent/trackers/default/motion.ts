import {
  AXIS_LENGTH,
  POSITION_VARIANCE,
  predictAxis,
  startAxis,
  updateAxis,
  VELOCITY,
} from '../../../math/kalman.js';
import { CUT_AT_END, CUT_AT_START } from '../border.js';
import type { Scene } from './scene.js';
import { SETTINGS as S } from './settings.js';
import type { Sighting } from './sightings.js';

export const X = 0;
export const Y = AXIS_LENGTH;
export const WIDTH = 2 * AXIS_LENGTH;
export const HEIGHT = 3 * AXIS_LENGTH;

/** A Kalman filter on the centre and size of a whole person, even where the border cuts them off. */
export class Motion {
  readonly state = new Float64Array(4 * AXIS_LENGTH);
  /** For the sighting last compared: by how much it differs in centre, width and height. */
  readonly surprise = new Float64Array(4);
  /** And the variances of the detector's own error in those. */
  readonly noise = new Float64Array(4);
  /** The centre and size last taken in, and how far they were trusted, from near 0 to 1. */
  readonly measured = new Float64Array(4);
  trust = 0.5;

  constructor(sighting: Sighting, scene: Scene) {
    const { state, noise } = this;
    const { box } = sighting;
    const heightPx = box[3];
    state[WIDTH] = sighting.cutAcross ? Math.max(box[2], scene.aspect * heightPx) : box[2];
    state[HEIGHT] = heightPx;
    this.compare(sighting, scene);
    startAxis(state, X, this.surprise[0], noise[0], (S.speedX * heightPx) ** 2);
    startAxis(state, Y, this.surprise[1], noise[1], (S.speedY * heightPx) ** 2);
    startAxis(state, WIDTH, state[WIDTH], noise[2], 0);
    startAxis(state, HEIGHT, heightPx, noise[3], (S.speedHeight * heightPx) ** 2);
    for (let axis = 0; axis < 4; axis++) this.measured[axis] = state[axis * AXIS_LENGTH];
  }

  predict(seconds: number, scene: Scene): void {
    const { state } = this;
    const heightPx = state[HEIGHT];
    const squared = heightPx * heightPx;
    predictAxis(state, X, seconds, scene.agilityX * S.wanderX ** 2 * squared, S.driftX ** 2 * squared);
    predictAxis(state, Y, seconds, scene.agilityY * S.wanderY ** 2 * squared, S.driftY ** 2 * squared);
    predictAxis(state, WIDTH, seconds, 0, S.driftWidth ** 2 * squared);
    predictAxis(
      state,
      HEIGHT,
      seconds,
      scene.agilityHeight * S.wanderHeight ** 2 * squared,
      S.driftHeight ** 2 * squared,
    );
    state[HEIGHT] = Math.max(state[HEIGHT], heightPx / 2, 1);
    state[WIDTH] *= state[HEIGHT] / heightPx;
  }

  /** Fills `surprise` and `noise`. */
  compare(sighting: Sighting, scene: Scene): void {
    const { state, surprise, noise } = this;
    const { box, cutAcross, cutDown } = sighting;
    const hiddenPx = cutAcross ? Math.max(0, state[WIDTH] - box[2]) : 0;
    const outward = cutAcross === CUT_AT_START ? -0.5 : cutAcross === CUT_AT_END ? 0.5 : 0;
    surprise[0] = sighting.centreXPx + outward * hiddenPx - state[X];
    surprise[1] = box[1] + box[3] / 2 - state[Y];
    surprise[2] = box[2] + hiddenPx - state[WIDTH];
    surprise[3] = box[3] - state[HEIGHT];
    const unit = scene.noise * (state[HEIGHT] * doubt(sighting)) ** 2;
    const down = cutDown ? S.cutNoise ** 2 : 1;
    noise[0] = unit * S.noiseX ** 2;
    noise[1] = unit * S.noiseY ** 2 * down;
    noise[2] = unit * S.noiseWidth ** 2;
    noise[3] = unit * S.noiseHeight ** 2 * down;
  }

  /** The variance expected of `surprise[axis]`. */
  spread(axis: number): number {
    return this.state[axis * AXIS_LENGTH + POSITION_VARIANCE] + this.noise[axis];
  }

  /** Takes in the sighting last compared. A box of an odd size is half a person, or two, and counts less. */
  update(sighting: Sighting): void {
    const { state, surprise, noise } = this;
    const oddness = surprise[2] ** 2 / this.spread(2) + surprise[3] ** 2 / this.spread(3);
    const distrust = Math.max(1, (S.sizeTails + oddness) / (S.sizeTails + 2));
    for (let axis = 0; axis < 4; axis++) {
      const at = axis * AXIS_LENGTH;
      this.measured[axis] = state[at] + surprise[axis];
      updateAxis(state, at, this.measured[axis], noise[axis] * distrust);
    }
    this.trust = 1 / (distrust * doubt(sighting) ** 2);
  }

  /** Follows a turn of the camera. */
  shift(rightPx: number, downPx: number, seconds: number): void {
    const { state } = this;
    state[X] += rightPx;
    state[Y] += downPx;
    state[X + VELOCITY] += (S.cameraVelocity * rightPx) / seconds;
  }

  /** The longer someone is unseen, the less their last speed says. */
  coast(seconds: number): void {
    const { state } = this;
    const kept = Math.exp(-S.damping * seconds);
    state[X + VELOCITY] *= kept;
    state[Y + VELOCITY] *= kept;
    state[HEIGHT + VELOCITY] *= Math.exp(-S.sizeDamping * seconds);
  }

  writeBox(into: Float64Array): void {
    const { state } = this;
    into[0] = state[X] - state[WIDTH] / 2;
    into[1] = state[Y] - state[HEIGHT] / 2;
    into[2] = state[WIDTH];
    into[3] = state[HEIGHT];
  }
}

/** How many times larger a detector's error is for this sighting than for a confident one. */
function doubt({ confidence }: Sighting): number {
  return 1 + S.unsureNoise * (1 - confidence);
}
