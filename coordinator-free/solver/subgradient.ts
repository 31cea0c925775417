import { AssignmentSolver, UNASSIGNED } from '../../math/assignment.js';
import { DirectSearch } from './direct-search.js';
import type { LinkGraph } from './link-graph.js';
import type { Method } from './method.js';
import { NONE, type Side, SIDES } from './sides.js';

/** The step of the paper's experiments. It meets equation 21. */
export const paperStep = (round: number): number => 5 / Math.sqrt(round);

/**
 * The paper's projected subgradient method: L-DD (Algorithm 1) on the linear energy, and Q-DD (Algorithm 2) on
 * the quadratic. The graph must not change while it runs. The default method is ADMM, in admm.ts.
 */
export class Subgradient implements Method {
  private readonly assignment = new AssignmentSolver();
  private readonly search: DirectSearch;
  private readonly otherObservationCount: number;
  private round = 0;
  private dualValue = 0;

  constructor(
    private readonly graph: LinkGraph,
    private readonly stepIn = paperStep,
  ) {
    this.search = new DirectSearch(graph);
    this.otherObservationCount = 1 + graph.otherObservation.reduce((most, each) => Math.max(most, each), 0);
  }

  /** Statement 3 of both algorithms. */
  solve(): void {
    const { graph, search } = this;
    this.round++;
    this.dualValue = 0;
    for (const subproblem of graph.subproblems) graph.updatePairTable(subproblem);
    if (graph.quadratic) {
      // Q-DD: one subproblem for each observation (equation 29).
      for (const subproblem of graph.subproblems) {
        this.dualValue += search.solve(subproblem);
        for (const side of SIDES) this.setPrimal(subproblem.copies[side], search.copies[side]);
      }
    } else {
      // L-DD: two subproblems for each camera (equation 25).
      for (const side of SIDES) this.dualValue += this.assign(side);
    }
  }

  scaleOf(): number {
    return 1;
  }

  /** Statement 4 of both algorithms: the multiplier update. */
  updateMultiplier(copy: number): boolean {
    const { sent, received, multiplier } = this.graph.columns;
    // Equation 20, which is the projected step of equation 19. The paper adds it to θ; we keep it apart, in λ.
    const mean = (sent[copy] + received[copy]) / 2;
    multiplier[copy] += this.stepIn(this.round) * (sent[copy] - mean);
    return sent[copy] !== mean;
  }

  /** Its primal variables are always 0 or 1, so no link is undecided. */
  perturb(): void {}

  bound(): number {
    return this.dualValue;
  }

  /**
   * The L-DD subproblem for one side (equation 25), by the Hungarian algorithm. Each of this camera's observations
   * takes one link (equation 24), and each neighbour's observation is used at most once (figure 4).
   */
  private assign(side: Side): number {
    const { assignment, graph } = this;
    const { cost, multiplier } = graph.columns;
    assignment.reset(this.otherObservationCount);
    for (const { copies } of graph.subproblems) {
      assignment.addRow(0);
      for (const copy of copies[side])
        assignment.addEdge(graph.otherObservation[copy], cost[copy] + multiplier[copy]);
    }
    const minimum = assignment.solve();
    let row = 0;
    let firstEdge = 0;
    for (const subproblem of graph.subproblems) {
      const copies = subproblem.copies[side];
      const edge = assignment.edgeOf(row++);
      this.setPrimal(copies, edge === UNASSIGNED ? NONE : copies[edge - firstEdge]);
      firstEdge += copies.length;
    }
    return minimum;
  }

  private setPrimal(copies: readonly number[], active: number): void {
    const { primal, sent } = this.graph.columns;
    for (const copy of copies) {
      primal[copy] = copy === active ? 1 : 0;
      if (primal[copy] !== sent[copy]) this.graph.ownerOf[copy].markUnsent(copy);
    }
  }
}
