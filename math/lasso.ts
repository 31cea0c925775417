import { grown } from './grow.js';
import { sparseDot, type SparseVector } from './vectors.js';

export type { SparseVector };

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
  private readonly spread: Float64Array;
  private readonly working = new Int32Array(MAX_WORKING_ATOMS);
  private workingCount = 0;
  private readonly gram = new Float64Array(MAX_WORKING_ATOMS ** 2);
  /** Each working atom's product with the residual. */
  private readonly pull = new Float64Array(MAX_WORKING_ATOMS);
  private readonly workingCoefficients = new Float64Array(MAX_WORKING_ATOMS);
  /** The same for the other atoms; 0 for working ones. */
  private outsidePull = new Float64Array(64);

  /** `tolerance` is how far the gradient may miss the optimality conditions. */
  constructor(
    dimensions: number,
    private readonly tolerance = 1e-6,
  ) {
    this.residual = new Float64Array(dimensions);
    this.spread = new Float64Array(dimensions);
  }

  solve(basis: readonly SparseVector[], signal: SparseVector, lambda: number): void {
    this.coefficients = grown(this.coefficients, basis.length).fill(0, 0, basis.length);
    this.outsidePull = grown(this.outsidePull, basis.length);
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

  /** How far `signal` is from what the atoms in [from, to) alone make of it, after `solve`. */
  partialError(basis: readonly SparseVector[], signal: SparseVector, from: number, to: number): number {
    let squared = 0;
    for (let i = 0; i < signal.values.length; i++) squared += signal.values[i] ** 2;
    addScaled(signal, 1, this.spread);
    for (let i = 0; i < this.workingCount; i++) {
      const atom = this.working[i];
      if (atom < from || atom >= to || this.coefficients[atom] === 0) continue;
      let overlap = -2 * sparseDot(basis[atom], this.spread);
      for (let j = 0; j < this.workingCount; j++) {
        if (this.working[j] < from || this.working[j] >= to) continue;
        overlap += this.gram[i * MAX_WORKING_ATOMS + j] * this.workingCoefficients[j];
      }
      squared += this.coefficients[atom] * overlap;
    }
    addScaled(signal, -1, this.spread);
    return Math.sqrt(Math.max(0, squared));
  }

  private admitViolators(basis: readonly SparseVector[], threshold: number): boolean {
    const { outsidePull } = this;
    const before = this.workingCount;
    for (let atom = 0; atom < basis.length; atom++) outsidePull[atom] = sparseDot(basis[atom], this.residual);
    for (let i = 0; i < before; i++) outsidePull[this.working[i]] = 0;
    while (this.workingCount < Math.min(before + ATOMS_ADDED_PER_PASS, MAX_WORKING_ATOMS)) {
      let worst = -1;
      let worstPull = threshold + this.tolerance / 2;
      for (let atom = 0; atom < basis.length; atom++) {
        if (Math.abs(outsidePull[atom]) <= worstPull) continue;
        worst = atom;
        worstPull = Math.abs(outsidePull[atom]);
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
    this.pull[place] = this.outsidePull[atom];
    this.outsidePull[atom] = 0;
    addScaled(basis[atom], 1, this.spread);
    for (let i = 0; i <= place; i++) {
      const product = sparseDot(basis[this.working[i]], this.spread);
      this.gram[place * MAX_WORKING_ATOMS + i] = this.gram[i * MAX_WORKING_ATOMS + place] = product;
    }
    addScaled(basis[atom], -1, this.spread);
  }

  private descend(threshold: number): void {
    const { gram, pull, workingCoefficients: coefficients, workingCount: count } = this;
    for (let step = 0; step < MAX_STEPS_PER_PASS; step++) {
      let worst = -1;
      let worstMiss = this.tolerance / 2;
      for (let i = 0; i < count; i++) {
        const value = coefficients[i];
        const miss =
          value === 0
            ? Math.abs(pull[i]) - threshold
            : Math.abs(pull[i] - (value > 0 ? threshold : -threshold));
        if (miss <= worstMiss) continue;
        worst = i;
        worstMiss = miss;
      }
      if (worst < 0) return;
      const row = worst * MAX_WORKING_ATOMS;
      const free = pull[worst] + gram[row + worst] * coefficients[worst];
      const shrunk = (Math.sign(free) * Math.max(0, Math.abs(free) - threshold)) / gram[row + worst];
      const change = shrunk - coefficients[worst];
      coefficients[worst] = shrunk;
      for (let i = 0; i < count; i++) pull[i] -= change * gram[row + i];
    }
  }
}
