import { ChoiceMarginals } from '../../../math/choice-marginals.js';
import { ChoiceProblem, COLUMNS_PER_OPTION, NO_COLUMN } from '../../../math/choice-problem.js';
import { DisjointSets } from '../../../math/disjoint-sets.js';
import { grown } from '../../../math/grow.js';
import type { JpdaModel } from './model.js';

const NONE = -1;

/**
 * The marginal probabilities q of equations 3 and 4, or their m-best approximation (equation 5). The paper states
 * one problem for a frame. We solve each cluster of targets that share measurements apart, so that its m solutions
 * are not spent on combinations of people who are far from each other. A row is a target, and a column a measurement.
 */
export class ClusteredMarginals {
  /** By option, which is one hypothesis of one target. */
  probability = new Float64Array(64);
  /** The log of the total weight of the joint hypotheses that were counted. */
  logMass = 0;
  private readonly marginals: ChoiceMarginals;
  private readonly cluster = new ChoiceProblem();
  private readonly sets = new DisjointSets();
  /** By column: the row with the least excess for it. An option's excess is its cost over its row's cheapest. */
  private bestRow = new Int32Array(64);
  private bestExcess = new Float64Array(64);
  /** Each cluster's rows, as a linked list from its root. */
  private firstRow = new Int32Array(16);
  private nextRow = new Int32Array(16);

  constructor(private readonly model: JpdaModel) {
    this.marginals = new ChoiceMarginals(model);
  }

  /** Each row must list its cheapest option first. */
  compute(problem: ChoiceProblem): void {
    const { rowCount } = problem;
    this.findBestRows(problem);
    if (!this.joinAllCompetitors(problem)) this.joinClosestCompetitors(problem);
    this.probability = grown(this.probability, problem.optionCount);
    this.logMass = 0;
    const firstRow = (this.firstRow = grown(this.firstRow, rowCount).fill(NONE, 0, rowCount));
    const nextRow = (this.nextRow = grown(this.nextRow, rowCount));
    for (let row = rowCount - 1; row >= 0; row--) {
      const root = this.sets.rootOf(row);
      nextRow[row] = firstRow[root];
      firstRow[root] = row;
    }
    for (let root = 0; root < rowCount; root++)
      if (firstRow[root] !== NONE) this.solve(problem, firstRow[root]);
  }

  private solve(problem: ChoiceProblem, firstRow: number): void {
    const { cluster, nextRow, marginals } = this;
    const { rowStart, cost } = problem;
    cluster.reset(problem.columnCount);
    for (let row = firstRow; row !== NONE; row = nextRow[row]) {
      cluster.addRow();
      for (let i = rowStart[row]; i < rowStart[row + 1]; i++) {
        cluster.addOption(cost[i], problem.column(i, 0), problem.column(i, 1), problem.column(i, 2));
      }
    }
    marginals.compute(cluster);
    this.logMass += marginals.logMass;
    for (let row = firstRow, at = 0; row !== NONE; row = nextRow[row]) {
      for (let i = rowStart[row]; i < rowStart[row + 1]; i++) this.probability[i] = marginals.chance[at++];
    }
  }

  private findBestRows(problem: ChoiceProblem): void {
    this.bestRow = grown(this.bestRow, problem.columnCount);
    this.bestExcess = grown(this.bestExcess, problem.columnCount).fill(Infinity);
    forEachUse(problem, (row, column, excess) => {
      if (excess >= this.bestExcess[column]) return;
      this.bestExcess[column] = excess;
      this.bestRow[column] = row;
    });
  }

  /** Returns false if some cluster would be too large. */
  private joinAllCompetitors(problem: ChoiceProblem): boolean {
    const { sets } = this;
    let fits = true;
    sets.reset(problem.rowCount);
    forEachUse(problem, (row, column) => {
      sets.join(row, this.bestRow[column], this.model.maxClusterTargets);
      fits &&= sets.rootOf(row) === sets.rootOf(this.bestRow[column]);
    });
    return fits;
  }

  /**
   * Keeps clusters within their limit by joining the strongest conflicts first. Targets left in different clusters
   * each weigh a shared measurement as if the other were not there, which relaxes constraint 6a.
   */
  private joinClosestCompetitors(problem: ChoiceProblem): void {
    const conflicts: { row: number; competitor: number; excess: number }[] = [];
    forEachUse(problem, (row, column, excess) => {
      if (row !== this.bestRow[column]) conflicts.push({ row, competitor: this.bestRow[column], excess });
    });
    this.sets.reset(problem.rowCount);
    conflicts.sort((a, b) => a.excess - b.excess);
    for (const { row, competitor } of conflicts)
      this.sets.join(row, competitor, this.model.maxClusterTargets);
  }
}

/** Visits each use of a column by an option. */
function forEachUse(
  problem: ChoiceProblem,
  visit: (row: number, column: number, excess: number) => void,
): void {
  const { rowStart, cost } = problem;
  for (let row = 0; row < problem.rowCount; row++) {
    for (let option = rowStart[row]; option < rowStart[row + 1]; option++) {
      for (let place = 0; place < COLUMNS_PER_OPTION; place++) {
        const column = problem.column(option, place);
        if (column !== NO_COLUMN) visit(row, column, cost[option] - cost[rowStart[row]]);
      }
    }
  }
}
