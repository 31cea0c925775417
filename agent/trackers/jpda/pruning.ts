import { type ChoiceProblem, COLUMNS_PER_OPTION, NO_COLUMN } from '../../../math/choice-problem.js';
import { grown } from '../../../math/grow.js';

/**
 * Not in the paper: drops hypotheses that have almost no probability, but would chain a crowd's targets into large
 * clusters. A hypothesis's full cost is its own, plus the most that another target would lose without its measurement.
 */
export class HypothesisPruner {
  /** By measurement: the most that a target would lose without it, which target that is, and the next largest loss. */
  private loss = new Float64Array(64);
  private loser = new Int32Array(64);
  private nextLoss = new Float64Array(64);
  private fullCost = new Float64Array(64);

  /** A hypothesis is dropped if its full cost is `negligibleCost` above its target's best. A miss is always kept. */
  constructor(private readonly negligibleCost: number) {}

  /** Each row must list its options from the cheapest on, and have one with no column. */
  prune(all: ChoiceProblem, kept: ChoiceProblem): void {
    const { rowStart, cost } = all;
    const fullCost = (this.fullCost = grown(this.fullCost, all.optionCount));
    this.findLosses(all);
    kept.reset(all.columnCount);
    for (let row = 0; row < all.rowCount; row++) {
      let least = Infinity;
      for (let i = rowStart[row]; i < rowStart[row + 1]; i++) {
        fullCost[i] = cost[i] + this.lossToOthers(all, row, i);
        least = Math.min(least, fullCost[i]);
      }
      kept.addRow();
      for (let i = rowStart[row]; i < rowStart[row + 1]; i++) {
        const [first, second, third] = [all.column(i, 0), all.column(i, 1), all.column(i, 2)];
        if (fullCost[i] - least < this.negligibleCost || Math.max(first, second, third) === NO_COLUMN)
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
