// Robust statistics: the median, Student's t distribution, and moments with a prior.
import { square, TINY } from './scalars.js';

/** Up to this length, insertion sort is quicker than the built-in one. */
const MOST_FOR_INSERTION_SORT = 50;
/** The density at 0 of Student's t with 5 degrees of freedom. */
const STUDENT_PEAK = 0.3796;
/** The standard deviation of a normal distribution, over its median absolute deviation. */
export const DEVIATION_PER_MAD = 1.48;

function insertionSorted(values: readonly number[]): number[] {
  const sorted = values.slice();
  for (let i = 1; i < sorted.length; i++) {
    let at = i;
    for (; at > 0 && sorted[at - 1] > values[i]; at--) sorted[at] = sorted[at - 1];
    sorted[at] = values[i];
  }
  return sorted;
}

export function median(values: readonly number[], ifEmpty: number): number {
  if (values.length === 0) return ifEmpty;
  const sorted =
    values.length > MOST_FOR_INSERTION_SORT ? new Float64Array(values).sort() : insertionSorted(values);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * The density of Student's t with 5 degrees of freedom: like a normal one, but with tails that allow
 * outliers.
 */
export function studentDensity(offset: number, spread: number): number {
  const base = 1 + (offset * offset) / (5 * spread * spread);
  return STUDENT_PEAK / (spread * base * base * base);
}

/** Minus the logarithm of that density, less its value at 0. `deviations` is the offset over the spread. */
export function studentPenalty(deviations: number): number {
  return 3 * Math.log1p(deviations ** 2 / 5);
}

/** The density of a two-dimensional Student's t with 4 degrees of freedom. */
export function studentDensity2d(dx: number, dy: number, spreadX: number, spreadY: number): number {
  const base = 1 + (square(dx / spreadX) + square(dy / spreadY)) / 4;
  return 1 / (2 * Math.PI * spreadX * spreadY * base * base * base);
}

/** A value's weight when `studentDensity` is fitted by iterative reweighting: small for an outlier. */
export function studentWeight(offset: number, spread: number): number {
  return 6 / (5 + (offset * offset) / (spread * spread));
}

/** The same for `studentDensity2d`. */
export function studentWeight2d(dx: number, dy: number, spreadX: number, spreadY: number): number {
  return 6 / (4 + square(dx / spreadX) + square(dy / spreadY));
}

/** A weighted mean and variance. */
export class Moments {
  weight = 0;
  private total = 0;
  private squares = 0;

  add(value: number, weight = 1): this {
    this.weight += weight;
    this.total += weight * value;
    this.squares += weight * value * value;
    return this;
  }

  /** The mean, had `priorWeight` more values of `prior` been seen. */
  mean(prior = 0, priorWeight = TINY): number {
    return (this.total + priorWeight * prior) / (this.weight + priorWeight);
  }

  /** The standard deviation about `centre`, had `priorWeight` more values deviated by `prior`. */
  spread(centre: number, prior: number, priorWeight: number): number {
    const scatter = Math.max(0, this.squares - 2 * centre * this.total + centre * centre * this.weight);
    return Math.sqrt((scatter + priorWeight * prior * prior) / (this.weight + priorWeight));
  }
}
