import { type ChoiceProblem, UsedColumns } from './choice-problem.js';
import { grown } from './grow.js';
import { BestSolutions, unlistedMassBound } from './m-best.js';

export interface MarginalSettings {
  /** The m of m-best JPDA (see m-best.ts): how many of the cheapest solutions stand in for all of them. */
  maxSolutions: number;
  /** A problem with no more combinations than this is summed in full, which is then quicker. */
  maxEnumerated: number;
  /** Stop before m once the unlisted solutions provably weigh less than this share of the listed ones. */
  massTolerance: number;
  /** See `BestSolutions`. */
  maxBranches: number;
}

/** The marginal probability of each option, when a solution's probability is proportional to exp(-cost). */
export class ChoiceMarginals {
  /** By option. Each row's add up to 1. */
  chance = new Float64Array(64);
  /** The log of the total weight of the solutions that were counted. */
  logMass = 0;
  private readonly list: BestSolutions;
  private readonly used = new UsedColumns();
  private weight = new Float64Array(64);

  constructor(private readonly settings: MarginalSettings) {
    this.list = new BestSolutions(settings.maxBranches);
  }

  /** The problem must have a solution. */
  compute(problem: ChoiceProblem): void {
    this.chance = grown(this.chance, problem.optionCount).fill(0, 0, problem.optionCount);
    const isSmall = problem.combinations() <= this.settings.maxEnumerated;
    const mass = isSmall ? this.sumAll(problem) : this.sumBest(problem);
    for (let option = 0; option < problem.optionCount; option++) this.chance[option] /= mass;
    this.logMass += Math.log(mass);
  }

  /**
   * Equation 5 of Rezatofighi et al.: sums over the m best solutions. Weights are relative to the best solution's,
   * so that they cannot all underflow.
   */
  private sumBest(problem: ChoiceProblem): number {
    const { list, chance, settings } = this;
    const combinations = problem.combinations();
    list.start(problem);
    const leastCost = list.next();
    let mass = 0;
    for (let listed = 1, excess = 0; excess < Infinity; listed++, excess = list.next() - leastCost) {
      const weight = Math.exp(-excess);
      mass += weight;
      for (let row = 0; row < problem.rowCount; row++) chance[list.solution[row]] += weight;
      if (listed >= settings.maxSolutions) break;
      if (unlistedMassBound(combinations, listed, excess) < settings.massTolerance * mass) break;
    }
    this.logMass = -leastCost;
    return mass;
  }

  private sumAll(problem: ChoiceProblem): number {
    const { rowStart, cost } = problem;
    const weight = (this.weight = grown(this.weight, problem.optionCount));
    this.logMass = 0;
    for (let row = 0; row < problem.rowCount; row++) {
      let least = Infinity;
      for (let i = rowStart[row]; i < rowStart[row + 1]; i++) least = Math.min(least, cost[i]);
      for (let i = rowStart[row]; i < rowStart[row + 1]; i++) weight[i] = Math.exp(least - cost[i]);
      this.logMass -= least;
    }
    this.used.prepare(problem);
    return this.sumFrom(problem, 0, 1);
  }

  /** Equations 3 and 4, in full: the total weight of every way to finish a partial solution. */
  private sumFrom(problem: ChoiceProblem, row: number, weightSoFar: number): number {
    if (row === problem.rowCount) return weightSoFar;
    let total = 0;
    for (let option = problem.rowStart[row]; option < problem.rowStart[row + 1]; option++) {
      if (!this.used.areFree(problem, option)) continue;
      this.used.mark(problem, option, 1);
      const mass = this.sumFrom(problem, row + 1, weightSoFar * this.weight[option]);
      this.used.mark(problem, option, 0);
      this.chance[option] += mass;
      total += mass;
    }
    return total;
  }
}
