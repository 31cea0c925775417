import type { ChoiceProblem, SecondBestSolver } from './choice-problem.js';
import { grown } from './grow.js';
import { SecondBestAssignment } from './second-best-assignment.js';
import { SecondBestPacking } from './second-best-packing.js';

/** One leaf of the partition: a set of solutions whose best has been listed already. */
class Part {
  allowed = new Uint8Array(64);
  best = new Int32Array(16);
  second = new Int32Array(16);
  /** NaN until it is needed. */
  secondCost = NaN;
}

/**
 * Lists a problem's solutions from the cheapest on, by binary tree partition (Rezatofighi et al., "Joint
 * Probabilistic Data Association Revisited", Algorithm 1). Each solution costs two second-best problems,
 * and these shrink as variables are fixed.
 *
 *     list.start(problem);
 *     for (let cost = list.next(); cost < Infinity; cost = list.next()) use(list.solution);
 */
export class BestSolutions {
  /** Each row's option in the latest solution. */
  solution: Int32Array = new Int32Array(0);
  private readonly assignment = new SecondBestAssignment();
  private readonly packing: SecondBestPacking;
  private readonly parts: Part[] = [];
  private partCount = 0;
  private problem!: ChoiceProblem;
  private solver!: SecondBestSolver;

  /**
   * With a finite `maxBranches`, a hard packing's solutions are still distinct, but may come out of order.
   */
  constructor(maxBranches = Infinity) {
    this.packing = new SecondBestPacking(maxBranches);
  }

  start(problem: ChoiceProblem): void {
    this.problem = problem;
    this.solver = problem.isPacking ? this.packing : this.assignment;
    this.partCount = 0;
  }

  /** Equation 8: moves `solution` on to the next cheapest and returns its cost, or Infinity when none is left. */
  next(): number {
    if (this.partCount === 0) return this.first();
    let cheapest = this.parts[0];
    for (let i = 0; i < this.partCount; i++) {
      const part = this.parts[i];
      if (Number.isNaN(part.secondCost)) {
        // The part's cheapest solution that differs from its best (equation 9).
        part.secondCost = this.solver.secondBest(this.problem, part.allowed, part.best, part.second);
      }
      if (part.secondCost < cheapest.secondCost) cheapest = part;
    }
    const cost = cheapest.secondCost;
    if (cost < Infinity) this.split(cheapest);
    return cost;
  }

  private first(): number {
    const root = this.addPart();
    root.allowed.fill(1);
    const cost = this.solver.best(this.problem, root.best);
    if (cost === Infinity) root.secondCost = Infinity;
    return cost;
  }

  /** Fixes one variable on which the part's best two differ: to 1 in the part, and to 0 in a new one. */
  private split(part: Part): void {
    const { rowStart, rowCount, optionCount } = this.problem;
    const sibling = this.addPart();
    for (let row = 0; row < rowCount; row++) sibling.best[row] = part.second[row];
    for (let option = 0; option < optionCount; option++) sibling.allowed[option] = part.allowed[option];
    let row = 0;
    while (part.best[row] === part.second[row]) row++;
    sibling.allowed[part.best[row]] = 0;
    part.allowed.fill(0, rowStart[row], rowStart[row + 1]);
    part.allowed[part.best[row]] = 1;
    part.secondCost = NaN;
  }

  private addPart(): Part {
    const part = (this.parts[this.partCount++] ??= new Part());
    part.allowed = grown(part.allowed, this.problem.optionCount);
    part.best = grown(part.best, this.problem.rowCount);
    part.second = grown(part.second, this.problem.rowCount);
    part.secondCost = NaN;
    this.solution = part.best;
    return part;
  }
}

/**
 * The most that the unlisted solutions can weigh together, where a solution weighs exp(-cost): none is
 * cheaper than the last one listed (Rezatofighi et al., section 5.2). This bounds the error of equation 10.
 * `solutionCount` may be an overestimate.
 */
export function unlistedMassBound(solutionCount: number, listedCount: number, lastCost: number): number {
  return (solutionCount - listedCount) * Math.exp(-lastCost);
}
