import { grown } from '../../math/grow.js';
import type { PairTable } from './pair-table.js';

const MAX_PAIR_STEPS = 60;
const LEAST_STEP = 1e-9;
/** The next round moves the target anyway, so steps this much smaller than the largest can wait. */
const LEAST_STEP_SHARE = 0.1;

/**
 * One side of an ADMM subproblem: minimise the sum of slope * share + penalty * share^2 / 2, with shares
 * that are not negative and add up to 1 at most. The entry after the last link stands for no link.
 */
export class SideProblem {
  size = 0;
  slope = new Float64Array(16);
  penalty = new Float64Array(16);
  share = new Float64Array(16);

  reset(size: number): void {
    this.size = size;
    this.slope = grown(this.slope, size + 1);
    this.penalty = grown(this.penalty, size + 1);
    this.share = grown(this.share, size + 1).fill(0, 0, size + 1);
    this.slope[size] = this.penalty[size] = 0;
  }

  /** With no pair costs: a weighted projection onto the simplex, by Michelot's rising threshold. */
  project(): void {
    const { size, slope, penalty, share } = this;
    let threshold = 0;
    let kept = 0;
    for (;;) {
      let total = 0;
      let give = 0;
      kept = 0;
      for (let i = 0; i < size; i++) {
        if (-slope[i] <= threshold) continue;
        total -= slope[i] / penalty[i];
        give += 1 / penalty[i];
        kept++;
      }
      const next = (total - 1) / give;
      if (!(next > threshold)) break;
      threshold = next;
    }
    for (let i = 0; i < size; i++) {
      const taken = Math.max(0, (-slope[i] - threshold) / penalty[i]);
      share[i] = taken > 0 && kept === 1 && threshold > 0 ? 1 : taken;
    }
  }

  /** Adds to a share, and keeps `slope` the gradient. */
  shift(index: number, amount: number): void {
    this.share[index] += amount;
    this.slope[index] += this.penalty[index] * amount;
  }
}

/** Both sides and their pair costs, by pairwise Frank-Wolfe steps from the table's last mix. */
export function mixPairs(table: PairTable, ins: SideProblem, outs: SideProblem): void {
  for (let i = 0; i < table.mixSize; i++) {
    ins.shift(table.mixRow[i], table.mixWeight[i]);
    outs.shift(table.mixColumn[i], table.mixWeight[i]);
  }
  let largestStep = 0;
  for (let steps = 0; steps < MAX_PAIR_STEPS; steps++) {
    const least = table.search(ins.slope, outs.slope);
    const { bestRow, bestColumn, mixRow, mixColumn, mixWeight } = table;
    let taker = -1;
    let giver = -1;
    let step = 0;
    let mostGain = 0;
    for (let i = 0; i < table.mixSize; i++) {
      const row = mixRow[i];
      const column = mixColumn[i];
      const curvature =
        (row === bestRow ? 0 : ins.penalty[row] + ins.penalty[bestRow]) +
        (column === bestColumn ? 0 : outs.penalty[column] + outs.penalty[bestColumn]);
      if (curvature === 0) {
        taker = i;
        continue;
      }
      const excess = ins.slope[row] + outs.slope[column] + table.at(row, column) - least;
      if (excess <= LEAST_STEP * curvature) continue;
      const amount = Math.min(mixWeight[i], excess / curvature);
      const gain = amount * (excess - (amount * curvature) / 2);
      if (gain <= mostGain) continue;
      mostGain = gain;
      giver = i;
      step = amount;
    }
    if (giver < 0) return;
    if (step < LEAST_STEP_SHARE * largestStep && step < mixWeight[giver]) return;
    largestStep = Math.max(largestStep, step);
    ins.shift(mixRow[giver], -step);
    outs.shift(mixColumn[giver], -step);
    ins.shift(bestRow, step);
    outs.shift(bestColumn, step);
    mixWeight[giver] -= step;
    if (taker >= 0) mixWeight[taker] += step;
    if (mixWeight[giver] === 0) {
      const last = --table.mixSize;
      mixRow[giver] = mixRow[last];
      mixColumn[giver] = mixColumn[last];
      mixWeight[giver] = mixWeight[last];
    }
    if (taker < 0) table.addToMix(bestRow, bestColumn, step);
  }
}
