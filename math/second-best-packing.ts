import { type ChoiceProblem, type SecondBestSolver, UsedColumns } from './choice-problem.js';
import { grown } from './grow.js';

/**
 * Branch and bound for options that use several columns, where no polynomial method is known. It is quickest
 * when each row lists its options cheapest first. After `maxBranches` it settles for the best answer so far.
 */
export class SecondBestPacking implements SecondBestSolver {
  private readonly used = new UsedColumns();
  private everything = new Uint8Array(0);
  private partial = new Int32Array(16);
  private problem!: ChoiceProblem;
  private allowed!: Uint8Array;
  private excluded: Int32Array | undefined;
  private answer!: Int32Array;
  private answerCost = Infinity;
  private branches = 0;

  constructor(private readonly maxBranches = Infinity) {}

  best(problem: ChoiceProblem, into: Int32Array): number {
    this.everything = grown(this.everything, problem.optionCount).fill(1);
    return this.secondBest(problem, this.everything, undefined, into);
  }

  secondBest(
    problem: ChoiceProblem,
    allowed: Uint8Array,
    best: Int32Array | undefined,
    into: Int32Array,
  ): number {
    this.problem = problem;
    this.allowed = allowed;
    this.excluded = best;
    this.answer = into;
    this.answerCost = Infinity;
    this.branches = 0;
    this.partial = grown(this.partial, problem.rowCount);
    this.used.prepare(problem);
    this.branch(0, 0, best === undefined);
    return this.answerCost;
  }

  private branch(row: number, costSoFar: number, differs: boolean): void {
    const { problem, allowed, used, partial } = this;
    if (row === problem.rowCount) {
      if (!differs || costSoFar >= this.answerCost) return;
      this.answerCost = costSoFar;
      for (let i = 0; i < row; i++) this.answer[i] = partial[i];
      return;
    }
    if (++this.branches > this.maxBranches && this.answerCost < Infinity) return;
    const rest = this.leastCostFrom(row + 1);
    for (let option = problem.rowStart[row]; option < problem.rowStart[row + 1]; option++) {
      const cost = costSoFar + problem.cost[option];
      if (!allowed[option] || cost + rest >= this.answerCost || !used.areFree(problem, option)) continue;
      partial[row] = option;
      used.mark(problem, option, 1);
      this.branch(row + 1, cost, differs || option !== this.excluded?.[row]);
      used.mark(problem, option, 0);
    }
  }

  /** A lower bound: the later rows each take their cheapest free option, even if those share a column. */
  private leastCostFrom(firstRow: number): number {
    const { problem, allowed, used } = this;
    const { rowStart, cost } = problem;
    let total = 0;
    for (let row = firstRow; row < problem.rowCount; row++) {
      let least = Infinity;
      for (let option = rowStart[row]; option < rowStart[row + 1]; option++) {
        if (cost[option] < least && allowed[option] && used.areFree(problem, option)) least = cost[option];
      }
      total += least;
    }
    return total;
  }
}
