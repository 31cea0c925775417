import { type ChoiceProblem, COLUMNS_PER_OPTION, NO_COLUMN } from '../../../math/choice-problem.js';
import { grown } from '../../../math/grow.js';

/**
 * Drops hypotheses that would carry next to no weight, yet chain a crowd's targets into large clusters. A
 * hypothesis is charged its own cost, and what the target that needs its measurement most would lose.
 */
export class HypothesisPruner {
  /** By column: the largest loss, whose it is, and the next largest. */
  private loss = new Float64Array(64);
  private loser = new Int32Array(64);
  private nextLoss = new Float64Array(64);
  private charge = new Float64Array(64);

  /** A hypothesis goes if it is charged `negligibleCost` more than its target's best. A miss always stays. */
  constructor(private readonly negligibleCost: number) {}

  /** Each row must list its options from the cheapest on, and have one with no column. */
  prune(all: ChoiceProblem, kept: ChoiceProblem): void {
    const { rowStart, cost } = all;
    const charge = (this.charge = grown(this.charge, all.optionCount));
    this.findLosses(all);
    kept.reset(all.columnCount);
    for (let row = 0; row < all.rowCount; row++) {
      let least = Infinity;
      for (let i = rowStart[row]; i < rowStart[row + 1]; i++) {
        charge[i] = cost[i] + this.lossToOthers(all, row, i);
        least = Math.min(least, charge[i]);
      }
      kept.addRow();
      for (let i = rowStart[row]; i < rowStart[row + 1]; i++) {
        const [first, second, third] = [all.column(i, 0), all.column(i, 1), all.column(i, 2)];
        if (charge[i] - least < this.negligibleCost || Math.max(first, second, third) === NO_COLUMN)
          kept.addOption(cost[i], first, second, third);
      }
    }
  }

  private findLosses(problem: ChoiceProblem): void {
    const { rowStart, cost, columnCount } = problem;
    const loss = (this.loss = grown(this.loss, columnCount).fill(0, 0, columnCount));
    const nextLoss = (this.nextLoss = grown(this.nextLoss, columnCount).fill(0, 0, columnCount));
    this.loser = grown(this.loser, columnCount);
    for (let row = 0; row < problem.rowCount; row++) {
      const best = rowStart[row];
      for (let place = 0; place < COLUMNS_PER_OPTION; place++) {
        const column = problem.column(best, place);
        if (column === NO_COLUMN) continue;
        let fallback = best + 1;
        while (problem.column(fallback, place) === column) fallback++;
        const ownLoss = cost[fallback] - cost[best];
        nextLoss[column] = Math.max(nextLoss[column], Math.min(ownLoss, loss[column]));
        if (ownLoss <= loss[column]) continue;
        loss[column] = ownLoss;
        this.loser[column] = row;
      }
    }
  }

  private lossToOthers(problem: ChoiceProblem, row: number, option: number): number {
    let most = 0;
    for (let place = 0; place < COLUMNS_PER_OPTION; place++) {
      const column = problem.column(option, place);
      if (column === NO_COLUMN) continue;
      most = Math.max(most, this.loser[column] === row ? this.nextLoss[column] : this.loss[column]);
    }
    return most;
  }
}
