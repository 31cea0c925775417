import { zeros } from './vectors.js';

/** Ridge regression: weighted least squares with a Gaussian prior on each coefficient. */
export class Ridge {
  /** The normal equations. The matrix is symmetric, so only its upper triangle is kept. */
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

  /**
   * Gaussian elimination in place, so call it once. Every `priorWeights` value must be above 0, which keeps
   * the system solvable.
   */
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
