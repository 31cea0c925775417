import { grown } from './grow.js';
import { sparseDot, type SparseVector } from './vectors.js';

const ATOMS_ADDED_PER_PASS = 12;
const MAX_WORKING_ATOMS = 192;
const MAX_STEPS_PER_PASS = 100_000;

function addScaled({ indices, values }: SparseVector, scale: number, dense: Float64Array): void {
  for (let i = 0; i < indices.length; i++) dense[indices[i]] += scale * values[i];
}

/**
 * Minimises |signal - basis * coefficients|^2 + lambda * |coefficients|_1. Greedy coordinate descent runs on
 * a small working set of atoms, which grows by those that break the optimality conditions until none does.
 * So the whole basis is read only a few times. The working set holds at most `MAX_WORKING_ATOMS`.
 */
export class Lasso {
  /** By atom, after `solve`. */
  coefficients = new Float64Array(64);
  private readonly residual: Float64Array;
  /** Scratch space for one sparse vector written out in full. All 0 between uses. */
  private readonly dense: Float64Array;
  private readonly working = new Int32Array(MAX_WORKING_ATOMS);
  private workingCount = 0;
  private readonly gram = new Float64Array(MAX_WORKING_ATOMS ** 2);
  /** Each working atom's dot product with the residual. */
  private readonly correlation = new Float64Array(MAX_WORKING_ATOMS);
  private readonly workingCoefficients = new Float64Array(MAX_WORKING_ATOMS);
  /** The same for the other atoms; 0 for working ones. */
  private outsideCorrelation = new Float64Array(64);

  /** `tolerance` is how far the gradient may miss the optimality conditions. */
  constructor(
    dimensions: number,
    private readonly tolerance = 1e-6,
  ) {
    this.residual = new Float64Array(dimensions);
    this.dense = new Float64Array(dimensions);
  }

  solve(basis: readonly SparseVector[], signal: SparseVector, lambda: number): void {
    this.coefficients = grown(this.coefficients, basis.length).fill(0, 0, basis.length);
    this.outsideCorrelation = grown(this.outsideCorrelation, basis.length);
    this.workingCount = 0;
    addScaled(signal, 1, this.residual.fill(0));
    while (this.admitViolators(basis, lambda / 2)) {
      this.descend(lambda / 2);
      for (let i = 0; i < this.workingCount; i++) {
        const atom = this.working[i];
        const change = this.workingCoefficients[i] - this.coefficients[atom];
        if (change !== 0) addScaled(basis[atom], -change, this.residual);
        this.coefficients[atom] = this.workingCoefficients[i];
      }
    }
  }

  /** The distance from `signal` to its reconstruction by the atoms in [from, to) alone, after `solve`. */
  partialError(basis: readonly SparseVector[], signal: SparseVector, from: number, to: number): number {
    let squared = 0;
    for (let i = 0; i < signal.values.length; i++) squared += signal.values[i] ** 2;
    addScaled(signal, 1, this.dense);
    for (let i = 0; i < this.workingCount; i++) {
      const atom = this.working[i];
      if (atom < from || atom >= to || this.coefficients[atom] === 0) continue;
      let overlap = -2 * sparseDot(basis[atom], this.dense);
      for (let j = 0; j < this.workingCount; j++) {
        if (this.working[j] < from || this.working[j] >= to) continue;
        overlap += this.gram[i * MAX_WORKING_ATOMS + j] * this.workingCoefficients[j];
      }
      squared += this.coefficients[atom] * overlap;
    }
    addScaled(signal, -1, this.dense);
    return Math.sqrt(Math.max(0, squared));
  }

  /** Adds the atoms that most break the optimality conditions to the working set. False if there are none. */
  private admitViolators(basis: readonly SparseVector[], threshold: number): boolean {
    const { outsideCorrelation } = this;
    const before = this.workingCount;
    for (let atom = 0; atom < basis.length; atom++)
      outsideCorrelation[atom] = sparseDot(basis[atom], this.residual);
    for (let i = 0; i < before; i++) outsideCorrelation[this.working[i]] = 0;
    while (this.workingCount < Math.min(before + ATOMS_ADDED_PER_PASS, MAX_WORKING_ATOMS)) {
      let worst = -1;
      let worstCorrelation = threshold + this.tolerance / 2;
      for (let atom = 0; atom < basis.length; atom++) {
        if (Math.abs(outsideCorrelation[atom]) <= worstCorrelation) continue;
        worst = atom;
        worstCorrelation = Math.abs(outsideCorrelation[atom]);
      }
      if (worst < 0) break;
      this.admit(basis, worst);
    }
    return this.workingCount > before;
  }

  private admit(basis: readonly SparseVector[], atom: number): void {
    const place = this.workingCount++;
    this.working[place] = atom;
    this.workingCoefficients[place] = 0;
    this.correlation[place] = this.outsideCorrelation[atom];
    this.outsideCorrelation[atom] = 0;
    addScaled(basis[atom], 1, this.dense);
    for (let i = 0; i <= place; i++) {
      const product = sparseDot(basis[this.working[i]], this.dense);
      this.gram[place * MAX_WORKING_ATOMS + i] = this.gram[i * MAX_WORKING_ATOMS + place] = product;
    }
    addScaled(basis[atom], -1, this.dense);
  }

  /** Coordinate descent by soft thresholding, always on the coordinate that is farthest from optimal. */
  private descend(threshold: number): void {
    const { gram, correlation, workingCoefficients: coefficients, workingCount: count } = this;
    for (let step = 0; step < MAX_STEPS_PER_PASS; step++) {
      let worst = -1;
      let worstViolation = this.tolerance / 2;
      for (let i = 0; i < count; i++) {
        const value = coefficients[i];
        const violation =
          value === 0
            ? Math.abs(correlation[i]) - threshold
            : Math.abs(correlation[i] - (value > 0 ? threshold : -threshold));
        if (violation <= worstViolation) continue;
        worst = i;
        worstViolation = violation;
      }
      if (worst < 0) return;
      const row = worst * MAX_WORKING_ATOMS;
      const unpenalised = correlation[worst] + gram[row + worst] * coefficients[worst];
      const shrunk =
        (Math.sign(unpenalised) * Math.max(0, Math.abs(unpenalised) - threshold)) / gram[row + worst];
      const change = shrunk - coefficients[worst];
      coefficients[worst] = shrunk;
      for (let i = 0; i < count; i++) correlation[i] -= change * gram[row + i];
    }
  }
}
