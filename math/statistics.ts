import { zeros } from './vectors.js';

export function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}

/** `**` and `Math.hypot` are many times slower than these. */
export const square = (value: number): number => value * value;
export const hypot = (x: number, y: number): number => Math.sqrt(x * x + y * y);

function insertionSorted(values: readonly number[]): number[] {
  const sorted = values.slice();
  for (let i = 1; i < sorted.length; i++) {
    let at = i;
    for (; at > 0 && sorted[at - 1] > values[i]; at--) sorted[at] = sorted[at - 1];
    sorted[at] = values[i];
  }
  return sorted;
}

export function median(values: readonly number[], otherwise: number): number {
  if (values.length === 0) return otherwise;
  const sorted = values.length > 50 ? new Float64Array(values).sort() : insertionSorted(values);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Student's t with five degrees of freedom: a bell whose tails forgive an outlier. */
export function bellDensity(offset: number, spread: number): number {
  const base = 1 + (offset * offset) / (5 * spread * spread);
  return 0.3796 / (spread * base * base * base);
}

/** How much a value counts when that bell is fitted. */
export function bellWeight(offset: number, spread: number): number {
  return 6 / (5 + (offset * offset) / (spread * spread));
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
  mean(prior = 0, priorWeight = 1e-9): number {
    return (this.total + priorWeight * prior) / (this.weight + priorWeight);
  }

  /** The deviation about `centre`, likewise drawn towards a prior one. */
  spread(centre: number, prior: number, priorWeight: number): number {
    const scatter = Math.max(0, this.squares - 2 * centre * this.total + centre * centre * this.weight);
    return Math.sqrt((scatter + priorWeight * prior * prior) / (this.weight + priorWeight));
  }
}

/** Weighted least squares with a Gaussian prior on each coefficient. */
export class Ridge {
  private readonly matrix: number[];
  private readonly right: number[];

  constructor(private readonly size: number) {
    this.matrix = zeros(size * size);
    this.right = zeros(size);
  }

  add(inputs: ArrayLike<number>, output: number, weight: number): void {
    const { size, matrix, right } = this;
    for (let row = 0; row < size; row++) {
      const weighted = weight * inputs[row];
      right[row] += weighted * output;
      for (let column = row; column < size; column++)
        matrix[row * size + column] += weighted * inputs[column];
    }
  }

  /** Call once. Every `priorWeights` value must be above 0, which keeps the system solvable. */
  solve(priors: readonly number[], priorWeights: readonly number[]): number[] {
    const { size, matrix, right } = this;
    for (let row = 0; row < size; row++) {
      matrix[row * size + row] += priorWeights[row];
      right[row] += priorWeights[row] * priors[row];
    }
    for (let pivot = 0; pivot < size; pivot++) {
      for (let row = pivot + 1; row < size; row++) {
        const factor = matrix[pivot * size + row] / matrix[pivot * size + pivot];
        right[row] -= factor * right[pivot];
        for (let column = row; column < size; column++) {
          matrix[row * size + column] -= factor * matrix[pivot * size + column];
        }
      }
    }
    const solution = zeros(size);
    for (let row = size - 1; row >= 0; row--) {
      let rest = right[row];
      for (let column = row + 1; column < size; column++)
        rest -= matrix[row * size + column] * solution[column];
      solution[row] = rest / matrix[row * size + row];
    }
    return solution;
  }
}
