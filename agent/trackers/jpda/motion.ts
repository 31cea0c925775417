/**
 * A constant-velocity Kalman filter in the plane. JPDA's update mixes several measurements, which correlates
 * the axes, so the whole covariance is kept rather than one filter for each axis.
 */
export class Motion {
  /** x, y, and their velocities. */
  readonly mean = new Float64Array(4);
  /** 4 x 4, row after row. */
  readonly covariance = new Float64Array(16);
  /** The innovation covariance (Σ_S of equation 1), set by `predict`. */
  private xx = 1;
  private xy = 0;
  private yy = 1;
  private determinant = 1;

  /** Starts at rest. */
  start(x: number, y: number, positionVariance: number, velocityVariance: number): void {
    this.mean.set([x, y, 0, 0]);
    this.covariance.fill(0);
    this.covariance[0] = this.covariance[5] = positionVariance;
    this.covariance[10] = this.covariance[15] = velocityVariance;
  }

  copy(other: Motion): void {
    this.mean.set(other.mean);
    this.covariance.set(other.covariance);
    this.xx = other.xx;
    this.xy = other.xy;
    this.yy = other.yy;
    this.determinant = other.determinant;
  }

  /** Equation 11: P becomes F P F' + Q. `processNoise` is q_d, and `measurementVariance` is q_m. */
  predict(seconds: number, processNoise: number, measurementVariance: number): void {
    const { mean, covariance } = this;
    for (let i = 0; i < 8; i++) covariance[i] += seconds * covariance[i + 8];
    for (let row = 0; row < 16; row += 4) {
      covariance[row] += seconds * covariance[row + 2];
      covariance[row + 1] += seconds * covariance[row + 3];
    }
    const gained = processNoise * seconds;
    for (let axis = 0; axis < 2; axis++) {
      mean[axis] += seconds * mean[axis + 2];
      covariance[5 * axis] += (gained * seconds * seconds) / 3;
      covariance[5 * axis + 2] += (gained * seconds) / 2;
      covariance[5 * axis + 8] += (gained * seconds) / 2;
      covariance[5 * axis + 10] += gained;
    }
    this.xx = covariance[0] + measurementVariance;
    this.xy = covariance[1];
    this.yy = covariance[5] + measurementVariance;
    this.determinant = this.xx * this.yy - this.xy * this.xy;
  }

  squaredMahalanobis(x: number, y: number): number {
    const dx = x - this.mean[0];
    const dy = y - this.mean[1];
    return (this.yy * dx * dx - 2 * this.xy * dx * dy + this.xx * dy * dy) / this.determinant;
  }

  /** The standard deviation of a measurement's x about the prediction. */
  deviationX(): number {
    return Math.sqrt(this.xx);
  }

  /** The density of a measurement that falls on the prediction. */
  peakDensity(): number {
    return 1 / (2 * Math.PI * Math.sqrt(this.determinant));
  }

  /** Writes where the target is if this measurement is its own, leaving the state as it is. */
  positionGiven(x: number, y: number, into: Float64Array, at: number): void {
    const { mean, covariance, xx, xy, yy, determinant } = this;
    const weightedX = (yy * (x - mean[0]) - xy * (y - mean[1])) / determinant;
    const weightedY = (xx * (y - mean[1]) - xy * (x - mean[0])) / determinant;
    into[at] = mean[0] + covariance[0] * weightedX + covariance[1] * weightedY;
    into[at + 1] = mean[1] + covariance[4] * weightedX + covariance[5] * weightedY;
  }

  /** The JPDA update: the state becomes the Gaussian with the mean and covariance of the mixture of Kalman updates. */
  update(mixture: Innovations): void {
    const { mean, covariance, xx, xy, yy, determinant } = this;
    const { probability, x, y } = mixture;
    const changeXX = mixture.xx - x * x - probability * xx;
    const changeXY = mixture.xy - x * y - probability * xy;
    const changeYY = mixture.yy - y * y - probability * yy;
    for (let i = 0; i < 4; i++) {
      gainX[i] = (covariance[4 * i] * yy - covariance[4 * i + 1] * xy) / determinant;
      gainY[i] = (covariance[4 * i + 1] * xx - covariance[4 * i] * xy) / determinant;
      mean[i] += gainX[i] * x + gainY[i] * y;
    }
    for (let i = 0; i < 4; i++) {
      const alongX = gainX[i] * changeXX + gainY[i] * changeXY;
      const alongY = gainX[i] * changeXY + gainY[i] * changeYY;
      for (let j = i; j < 4; j++) {
        covariance[4 * j + i] = covariance[4 * i + j] += alongX * gainX[j] + alongY * gainY[j];
      }
    }
  }
}

const gainX = new Float64Array(4);
const gainY = new Float64Array(4);

/** The moments of a target's innovations, each weighted by the probability that it is the right one. */
export class Innovations {
  probability = 0;
  x = 0;
  y = 0;
  xx = 0;
  xy = 0;
  yy = 0;

  clear(): this {
    this.probability = this.x = this.y = this.xx = this.xy = this.yy = 0;
    return this;
  }

  add({ mean }: Motion, measuredX: number, measuredY: number, probability: number): this {
    const dx = measuredX - mean[0];
    const dy = measuredY - mean[1];
    this.probability += probability;
    this.x += probability * dx;
    this.y += probability * dy;
    this.xx += probability * dx * dx;
    this.xy += probability * dx * dy;
    this.yy += probability * dy * dy;
    return this;
  }
}
