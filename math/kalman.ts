// A constant-velocity Kalman filter for one axis, held in five numbers of the caller's array from `at`.
// Axes with independent noise do not interact, so a box is four of these and needs no matrices.

export const POSITION = 0;
export const VELOCITY = 1;
export const POSITION_VARIANCE = 2;
export const COVARIANCE = 3;
export const VELOCITY_VARIANCE = 4;
export const AXIS_LENGTH = 5;

/** Starts at rest. */
export function startAxis(
  state: Float64Array,
  at: number,
  position: number,
  positionVariance: number,
  velocityVariance: number,
): void {
  state[at + POSITION] = position;
  state[at + VELOCITY] = 0;
  state[at + POSITION_VARIANCE] = positionVariance;
  state[at + COVARIANCE] = 0;
  state[at + VELOCITY_VARIANCE] = velocityVariance;
}

/**
 * Moves on by `seconds`. Velocity and position each wander as a random walk that gains the given variance
 * a second. The noise is integrated exactly, so two short steps equal one long one.
 */
export function predictAxis(
  state: Float64Array,
  at: number,
  seconds: number,
  velocityVariancePerSecond: number,
  positionVariancePerSecond = 0,
): void {
  const velocityVariance = state[at + VELOCITY_VARIANCE];
  const gained = velocityVariancePerSecond * seconds;
  state[at + POSITION] += seconds * state[at + VELOCITY];
  state[at + POSITION_VARIANCE] +=
    seconds *
    (2 * state[at + COVARIANCE] + seconds * (velocityVariance + gained / 3) + positionVariancePerSecond);
  state[at + COVARIANCE] += seconds * (velocityVariance + gained / 2);
  state[at + VELOCITY_VARIANCE] += gained;
}

/** Takes in a measured position. */
export function updateAxis(state: Float64Array, at: number, measured: number, noiseVariance: number): void {
  const covariance = state[at + COVARIANCE];
  const innovationVariance = state[at + POSITION_VARIANCE] + noiseVariance;
  const positionGain = state[at + POSITION_VARIANCE] / innovationVariance;
  const velocityGain = covariance / innovationVariance;
  const innovation = measured - state[at + POSITION];
  state[at + POSITION] += positionGain * innovation;
  state[at + VELOCITY] += velocityGain * innovation;
  state[at + POSITION_VARIANCE] *= 1 - positionGain;
  state[at + COVARIANCE] *= 1 - positionGain;
  state[at + VELOCITY_VARIANCE] -= velocityGain * covariance;
}
