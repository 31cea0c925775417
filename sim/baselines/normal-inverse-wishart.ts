// The Normal-Inverse-Wishart distribution, which is C-inf's model of one person's appearance.

/** Stirling's series, after moving the argument up to where it is accurate. */
function logGamma(x: number): number {
  if (x < 8) return logGamma(x + 1) - Math.log(x);
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + 1 / (12 * x) - 1 / (360 * x ** 3);
}

function cholesky(matrix: number[][]): number[][] {
  const lower = matrix.map((row) => row.map(() => 0));
  for (let i = 0; i < matrix.length; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i][j];
      for (let k = 0; k < j; k++) rest -= lower[i][k] * lower[j][k];
      lower[i][j] = i === j ? Math.sqrt(rest) : rest / lower[j][j];
    }
  }
  return lower;
}

/** A belief about a Gaussian's mean and covariance. */
export class NormalInverseWishart {
  private lower: number[][] | undefined;

  constructor(
    readonly mean: number[],
    /** κ: how many points the mean rests on. */
    readonly pointCount: number,
    /** Ψ: the sum of squared deviations. */
    readonly scatter: number[][],
    /** ν */
    readonly degreesOfFreedom: number,
  ) {}

  /** The log density of the next point: a Student's t. */
  logPredictive(point: number[]): number {
    const size = point.length;
    const degreesOfFreedom = this.degreesOfFreedom - size + 1;
    const scale = (this.pointCount + 1) / (this.pointCount * degreesOfFreedom);
    const lower = (this.lower ??= cholesky(this.scatter));
    const whitened: number[] = [];
    let logRootDeterminant = (size / 2) * Math.log(scale);
    for (let i = 0; i < size; i++) {
      const rest = whitened.reduce((left, value, j) => left - lower[i][j] * value, point[i] - this.mean[i]);
      whitened.push(rest / lower[i][i]);
      logRootDeterminant += Math.log(lower[i][i]);
    }
    const distanceSquared = Math.hypot(...whitened) ** 2 / scale;
    const normaliser =
      logGamma((degreesOfFreedom + size) / 2) -
      logGamma(degreesOfFreedom / 2) -
      (size / 2) * Math.log(degreesOfFreedom * Math.PI);
    return (
      normaliser -
      logRootDeterminant -
      ((degreesOfFreedom + size) / 2) * Math.log1p(distanceSquared / degreesOfFreedom)
    );
  }

  /** The belief after a point that belongs here with probability `weight`. */
  updated(point: number[], weight: number): NormalInverseWishart {
    const pointCount = this.pointCount + weight;
    const offset = point.map((value, i) => value - this.mean[i]);
    const gain = (this.pointCount * weight) / pointCount;
    return new NormalInverseWishart(
      this.mean.map((value, i) => value + (weight / pointCount) * offset[i]),
      pointCount,
      this.scatter.map((row, i) => row.map((value, j) => value + gain * offset[i] * offset[j])),
      this.degreesOfFreedom + weight,
    );
  }
}
