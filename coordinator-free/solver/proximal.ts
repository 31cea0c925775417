import { grown } from '../../math/grow.js';
import type { PairTable } from './pair-table.js';

const MAX_PAIR_STEPS = 60;
const LEAST_STEP = 1e-9;
/** It stops at a step under this share of the largest, since the next round changes the problem anyway. */
const LEAST_STEP_SHARE = 0.1;

/**
 * One side of an ADMM subproblem: minimise the sum of slope * x + penalty * x^2 / 2, where no x is negative and
 * together they are at most 1. That is equation 28, relaxed. The entry after the last link is the virtual link.
 */
export class SideProblem {
  size = 0;
  slope = new Float64Array(16);
  penalty = new Float64Array(16);
  primal = new Float64Array(16);

  reset(size: number): void {
    this.size = size;
    this.slope = grown(this.slope, size + 1);
    this.penalty = grown(this.penalty, size + 1);
    this.primal = grown(this.primal, size + 1);
    this.slope[size] = this.penalty[size] = 0;
  }

  /** With no pair costs: a weighted projection onto the simplex, by Michelot's rising threshold. */
  project(): void {
    const { size, slope, penalty, primal } = this;
    let threshold = 0;
    let kept = 0;
    for (;;) {
      let total = 0;
      let inverseSum = 0;
      kept = 0;
      for (let i = 0; i < size; i++) {
        if (-slope[i] <= threshold) continue;
        total -= slope[i] / penalty[i];
        inverseSum += 1 / penalty[i];
        kept++;
      }
      const next = (total - 1) / inverseSum;
      if (!(next > threshold)) break;
      threshold = next;
    }
    for (let i = 0; i < size; i++) {
      const taken = Math.max(0, (-slope[i] - threshold) / penalty[i]);
      primal[i] = taken > 0 && kept === 1 && threshold > 0 ? 1 : taken;
    }
  }

  /** Adds to a primal variable, and keeps `slope` the gradient. */
  shift(index: number, amount: number): void {
    this.primal[index] += amount;
    this.slope[index] += this.penalty[index] * amount;
  }
}

/**
 * Solves both sides together with their pair costs, by pairwise Frank-Wolfe. Each step moves weight from the worst
 * cell of the table's mix to the best cell of the whole table.
 */
export function solveWithPairs(table: PairTable, ins: SideProblem, outs: SideProblem): void {
  for (let i = 0; i <= ins.size; i++) ins.primal[i] = 0;
  for (let i = 0; i <= outs.size; i++) outs.primal[i] = 0;
  for (let i = 0; i < table.mixSize; i++) {
    ins.shift(table.mixRow[i], table.mixWeight[i]);
    outs.shift(table.mixColumn[i], table.mixWeight[i]);
  }
  let largestStep = 0;
  for (let steps = 0; steps < MAX_PAIR_STEPS; steps++) {
    const least = table.search(ins.slope, outs.slope);
    const { bestRow, bestColumn, mixRow, mixColumn, mixWeight } = table;
    let best = -1;
    let worst = -1;
    let step = 0;
    let mostGain = 0;
    for (let i = 0; i < table.mixSize; i++) {
      const row = mixRow[i];
      const column = mixColumn[i];
      const curvature =
        (row === bestRow ? 0 : ins.penalty[row] + ins.penalty[bestRow]) +
        (column === bestColumn ? 0 : outs.penalty[column] + outs.penalty[bestColumn]);
      if (curvature === 0) {
        best = i;
        continue;
      }
      const excess = ins.slope[row] + outs.slope[column] + table.at(row, column) - least;
      if (excess <= LEAST_STEP * curvature) continue;
      const amount = Math.min(mixWeight[i], excess / curvature);
      const gain = amount * (excess - (amount * curvature) / 2);
      if (gain <= mostGain) continue;
      mostGain = gain;
      worst = i;
      step = amount;
    }
    if (worst < 0) return;
    if (step < LEAST_STEP_SHARE * largestStep && step < mixWeight[worst]) return;
    largestStep = Math.max(largestStep, step);
    ins.shift(mixRow[worst], -step);
    outs.shift(mixColumn[worst], -step);
    ins.shift(bestRow, step);
    outs.shift(bestColumn, step);
    mixWeight[worst] -= step;
    if (best >= 0) mixWeight[best] += step;
    if (mixWeight[worst] === 0) {
      const last = --table.mixSize;
      mixRow[worst] = mixRow[last];
      mixColumn[worst] = mixColumn[last];
      mixWeight[worst] = mixWeight[last];
    }
    if (best < 0) table.addToMix(bestRow, bestColumn, step);
  }
}
