import { ChoiceMarginals } from '../../../math/choice-marginals.js';
import { ChoiceProblem, COLUMNS_PER_OPTION, NO_COLUMN } from '../../../math/choice-problem.js';
import { DisjointSets } from '../../../math/disjoint-sets.js';
import { grown } from '../../../math/grow.js';
import type { JpdaModel } from './model.js';

const NONE = -1;

/** Marginals of a whole frame, found separately for each cluster of targets that share measurements. */
export class ClusteredMarginals {
  /** By option. */
  chance = new Float64Array(64);
  /** The log of the total weight of the joint hypotheses that were counted. */
  logMass = 0;
  private readonly marginals: ChoiceMarginals;
  private readonly cluster = new ChoiceProblem();
  private readonly sets = new DisjointSets();
  /** By column: the row that wants it most, and by how much it falls short of that row's cheapest option. */
  private keenestRow = new Int32Array(64);
  private keenestRegret = new Float64Array(64);
  /** Each cluster's rows, as a linked list from its root. */
  private firstRow = new Int32Array(16);
  private nextRow = new Int32Array(16);

  constructor(private readonly model: JpdaModel) {
    this.marginals = new ChoiceMarginals(model);
  }

  /** Each row must list its cheapest option first. */
  compute(problem: ChoiceProblem): void {
    const { rowCount } = problem;
    this.findKeenestRows(problem);
    if (!this.joinAllRivals(problem)) this.joinClosestRivals(problem);
    this.chance = grown(this.chance, problem.optionCount);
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
      for (let i = rowStart[row]; i < rowStart[row + 1]; i++) this.chance[i] = marginals.chance[at++];
    }
  }

  private findKeenestRows(problem: ChoiceProblem): void {
    this.keenestRow = grown(this.keenestRow, problem.columnCount);
    this.keenestRegret = grown(this.keenestRegret, problem.columnCount).fill(Infinity);
    forEachClaim(problem, (row, column, regret) => {
      if (regret >= this.keenestRegret[column]) return;
      this.keenestRegret[column] = regret;
      this.keenestRow[column] = row;
    });
  }

  /** Returns false if some cluster would be too large. */
  private joinAllRivals(problem: ChoiceProblem): boolean {
    const { sets } = this;
    let fits = true;
    sets.reset(problem.rowCount);
    forEachClaim(problem, (row, column) => {
      sets.join(row, this.keenestRow[column], this.model.maxClusterTargets);
      fits &&= sets.rootOf(row) === sets.rootOf(this.keenestRow[column]);
    });
    return fits;
  }

  /** Targets left in different clusters each weigh a shared measurement as if the other were not there. */
  private joinClosestRivals(problem: ChoiceProblem): void {
    const rivalries: { row: number; rival: number; regret: number }[] = [];
    forEachClaim(problem, (row, column, regret) => {
      if (row !== this.keenestRow[column]) rivalries.push({ row, rival: this.keenestRow[column], regret });
    });
    this.sets.reset(problem.rowCount);
    rivalries.sort((a, b) => a.regret - b.regret);
    for (const { row, rival } of rivalries) this.sets.join(row, rival, this.model.maxClusterTargets);
  }
}

function forEachClaim(
  problem: ChoiceProblem,
  visit: (row: number, column: number, regret: number) => void,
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
