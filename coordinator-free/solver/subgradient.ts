import { AssignmentSolver, UNASSIGNED } from '../../math/assignment.js';
import { BestChoice } from './best-choice.js';
import { NONE, type Side, SIDES } from './graph-node.js';
import type { LinkGraph } from './link-graph.js';
import type { Method } from './method.js';

const FIRST_STEP = 5;

/** The paper's method: exact subproblems, and steps of 5 / sqrt(t). The graph must not change. */
export class Subgradient implements Method {
  private readonly assignment = new AssignmentSolver();
  private readonly best: BestChoice;
  private readonly farNodeCount: number;
  private round = 0;
  private value = 0;

  constructor(private readonly graph: LinkGraph) {
    this.best = new BestChoice(graph);
    this.farNodeCount = 1 + graph.farNode.reduce((most, node) => Math.max(most, node), 0);
  }

  solve(): void {
    const { graph, best } = this;
    this.round++;
    this.value = 0;
    for (const node of graph.nodes) graph.tabulate(node);
    if (!graph.quadratic) {
      for (const side of SIDES) this.value += this.assign(side);
      return;
    }
    for (const node of graph.nodes) {
      this.value += best.of(node);
      for (const side of SIDES) this.wishFor(node.ends[side], best.ends[side]);
    }
  }

  scaleOf(): number {
    return 1;
  }

  update(end: number): boolean {
    const { told, heard, multiplier } = this.graph.columns;
    const fromMean = (told[end] - heard[end]) / 2;
    multiplier[end] += (FIRST_STEP / Math.sqrt(this.round)) * fromMean;
    return fromMean !== 0;
  }

  /** Its wishes are always whole, so no link is undecided. */
  shake(): void {}

  bound(): number {
    return this.value;
  }

  /** L-DD's Hungarian subproblem: each own observation, and each of the neighbours', is used at most once. */
  private assign(side: Side): number {
    const { assignment, graph } = this;
    const { cost, multiplier } = graph.columns;
    assignment.reset(this.farNodeCount);
    for (const node of graph.nodes) {
      assignment.addRow(0);
      for (const end of node.ends[side]) assignment.addEdge(graph.farNode[end], cost[end] + multiplier[end]);
    }
    const total = assignment.solve();
    let row = 0;
    let firstEdge = 0;
    for (const node of graph.nodes) {
      const ends = node.ends[side];
      const edge = assignment.edgeOf(row++);
      this.wishFor(ends, edge === UNASSIGNED ? NONE : ends[edge - firstEdge]);
      firstEdge += ends.length;
    }
    return total;
  }

  private wishFor(ends: readonly number[], wanted: number): void {
    const { wish, told } = this.graph.columns;
    for (const end of ends) {
      wish[end] = end === wanted ? 1 : 0;
      if (wish[end] !== told[end]) this.graph.laneOf[end].mention(end);
    }
  }
}
