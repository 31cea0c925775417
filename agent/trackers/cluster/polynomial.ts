// The polynomial that smooths a tracklet (section 5.2.6).
import { dot } from '../../../math/vectors.js';

export interface Fit {
  /** The fitted value at each time. */
  values: number[];
  /** The slope of the best straight line. */
  slope: number;
}

/** Least squares of degree 2, by projecting on orthogonal polynomials. Too few distinct times lower the degree. */
export function fitQuadratic(times: readonly number[], values: readonly number[]): Fit {
  const without = (vector: readonly number[], axis: readonly number[]): number[] => {
    const share = shareOf(vector, axis);
    return vector.map((value, i) => value - share * axis[i]);
  };
  const constant = times.map(() => 1);
  const linear = without(times, constant);
  const squares = linear.map((time) => time * time);
  const quadratic = without(without(squares, constant), linear);
  const centred = without(values, constant);
  const residuals = without(without(centred, linear), quadratic);
  return { values: values.map((value, i) => value - residuals[i]), slope: shareOf(centred, linear) };
}

function shareOf(vector: readonly number[], axis: readonly number[]): number {
  const squaredLength = dot(axis, axis);
  return squaredLength > 1e-12 ? dot(vector, axis) / squaredLength : 0;
}
