import { grown } from './grow.js';

export const NO_COLUMN = -1;
export const COLUMNS_PER_OPTION = 3;

/**
 * A binary linear program: every row takes exactly one of its options, and no column is used twice. With
 * at most one column to an option this is an assignment problem; with more it is a set packing. It has
 * the form of equations 2 and 7 of Rezatofighi et al., "Joint Probabilistic Data Association Revisited".
 */
export class ChoiceProblem {
  rowCount = 0;
  optionCount = 0;
  columnCount = 0;
  /** Some option uses more than one column. */
  isPacking = false;
  /** Row r has the options from `rowStart[r]` up to `rowStart[r + 1]`. */
  rowStart = new Int32Array(16);
  cost = new Float64Array(64);
  /** `COLUMNS_PER_OPTION` to an option, with NO_COLUMN in unused places. */
  columns = new Int32Array(64 * COLUMNS_PER_OPTION);

  reset(columnCount: number): void {
    this.rowCount = 0;
    this.optionCount = 0;
    this.columnCount = columnCount;
    this.isPacking = false;
  }

  addRow(): void {
    this.rowStart = grown(this.rowStart, this.rowCount + 2);
    this.rowStart[++this.rowCount] = this.optionCount;
  }

  /** Gives the latest row one more option. */
  addOption(cost: number, first = NO_COLUMN, second = NO_COLUMN, third = NO_COLUMN): void {
    const option = this.optionCount++;
    if (option === this.cost.length) {
      this.cost = grown(this.cost, option + 1);
      this.columns = grown(this.columns, this.cost.length * COLUMNS_PER_OPTION);
    }
    this.cost[option] = cost;
    this.columns[option * COLUMNS_PER_OPTION] = first;
    this.columns[option * COLUMNS_PER_OPTION + 1] = second;
    this.columns[option * COLUMNS_PER_OPTION + 2] = third;
    this.isPacking ||= second !== NO_COLUMN || third !== NO_COLUMN;
    this.rowStart[this.rowCount] = this.optionCount;
  }

  column(option: number, place = 0): number {
    return this.columns[option * COLUMNS_PER_OPTION + place];
  }

  /** The number of solutions if no options clashed, and so an upper bound on the true number. */
  combinations(): number {
    let product = 1;
    for (let row = 0; row < this.rowCount; row++) product *= this.rowStart[row + 1] - this.rowStart[row];
    return product;
  }

  /** `solution` holds each row's option. */
  costOf(solution: Int32Array): number {
    let total = 0;
    for (let row = 0; row < this.rowCount; row++) total += this.cost[solution[row]];
    return total;
  }
}

/** The columns that a partial solution has taken. */
export class UsedColumns {
  // Shifted by one, so that NO_COLUMN reads a place that is always 0.
  private used = new Uint8Array(64);

  /** Every `mark` must have been undone since the last call. */
  prepare(problem: ChoiceProblem): void {
    this.used = grown(this.used, problem.columnCount + 1);
  }

  areFree({ columns }: ChoiceProblem, option: number): boolean {
    const { used } = this;
    const at = option * COLUMNS_PER_OPTION;
    return (used[columns[at] + 1] | used[columns[at + 1] + 1] | used[columns[at + 2] + 1]) === 0;
  }

  mark({ columns }: ChoiceProblem, option: number, isUsed: 0 | 1): void {
    const { used } = this;
    const at = option * COLUMNS_PER_OPTION;
    used[columns[at] + 1] = used[columns[at + 1] + 1] = used[columns[at + 2] + 1] = isUsed;
    used[0] = 0;
  }
}

/** What the binary tree partition asks of a solver. Both calls return Infinity if there is no answer. */
export interface SecondBestSolver {
  /** Writes the cheapest solution and returns its cost. */
  best(problem: ChoiceProblem, into: Int32Array): number;
  /** The same among the `allowed` options, leaving out `best`, which is the cheapest solution among them. */
  secondBest(problem: ChoiceProblem, allowed: Uint8Array, best: Int32Array, into: Int32Array): number;
}
