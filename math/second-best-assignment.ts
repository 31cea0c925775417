import { AssignmentSolver, UNASSIGNED } from './assignment.js';
import { type ChoiceProblem, NO_COLUMN, type SecondBestSolver } from './choice-problem.js';
import { grown } from './grow.js';

/**
 * Added to every move, so that ties and rounding cannot give a cycle a cost of 0 or less, which would loop
 * for ever.
 */
const MOVE_EPSILON = 1e-9;

/**
 * The second-best assignment differs from the best by one cycle of moves, in which each row takes the next
 * row's column. One more node stands for "a free column, or none". Floyd-Warshall finds the cheapest cycle.
 */
export class SecondBestAssignment implements SecondBestSolver {
  private readonly solver = new AssignmentSolver();
  private optionOfEdge = new Int32Array(64);
  /** 1 + the row that holds each column, shifted by one like `UsedColumns`; all 0 between calls. */
  private holder = new Int32Array(64);
  private distance = new Float64Array(64);
  private nextNode = new Int32Array(64);
  private moveOption = new Int32Array(64);

  best(problem: ChoiceProblem, into: Int32Array): number {
    const { solver } = this;
    const { rowStart, cost } = problem;
    this.optionOfEdge = grown(this.optionOfEdge, problem.optionCount);
    solver.reset(problem.columnCount);
    for (let row = 0; row < problem.rowCount; row++) {
      let skipCost = Infinity;
      for (let option = rowStart[row]; option < rowStart[row + 1]; option++) {
        if (problem.column(option) !== NO_COLUMN || cost[option] >= skipCost) continue;
        skipCost = cost[option];
        into[row] = option;
      }
      solver.addRow(skipCost);
      for (let option = rowStart[row]; option < rowStart[row + 1]; option++) {
        const column = problem.column(option);
        if (column !== NO_COLUMN) this.optionOfEdge[solver.addEdge(column, cost[option])] = option;
      }
    }
    const total = solver.solve();
    for (let row = 0; row < problem.rowCount; row++) {
      if (solver.edgeOf(row) !== UNASSIGNED) into[row] = this.optionOfEdge[solver.edgeOf(row)];
    }
    return total;
  }

  secondBest(problem: ChoiceProblem, allowed: Uint8Array, best: Int32Array, into: Int32Array): number {
    const outside = problem.rowCount;
    const size = outside + 1;
    this.listMoves(problem, allowed, best);
    this.findShortestPaths(size);
    const { distance, nextNode, moveOption } = this;
    let start = 0;
    for (let node = 1; node < size; node++) {
      if (distance[node * size + node] < distance[start * size + start]) start = node;
    }
    if (distance[start * size + start] === Infinity) return Infinity;
    for (let row = 0; row < outside; row++) into[row] = best[row];
    for (let node = start, moves = 0; moves < size; moves++) {
      const next = nextNode[node * size + start];
      if (node !== outside) into[node] = moveOption[node * size + next];
      if (next === start) break;
      node = next;
    }
    return problem.costOf(into);
  }

  private listMoves(problem: ChoiceProblem, allowed: Uint8Array, best: Int32Array): void {
    const { rowStart, cost, rowCount: outside } = problem;
    const size = outside + 1;
    const distance = (this.distance = grown(this.distance, size * size));
    const nextNode = (this.nextNode = grown(this.nextNode, size * size));
    const moveOption = (this.moveOption = grown(this.moveOption, size * size));
    const holder = (this.holder = grown(this.holder, problem.columnCount + 1));
    distance.fill(Infinity, 0, size * size);
    for (let row = 0; row < outside; row++) holder[problem.column(best[row]) + 1] = row + 1;
    holder[0] = 0;
    for (let row = 0; row < outside; row++) {
      distance[outside * size + row] = 0;
      nextNode[outside * size + row] = row;
      for (let option = rowStart[row]; option < rowStart[row + 1]; option++) {
        if (!allowed[option] || option === best[row]) continue;
        const held = holder[problem.column(option) + 1];
        const to = held === 0 ? outside : held - 1;
        const change = cost[option] - cost[best[row]] + MOVE_EPSILON;
        if (change >= distance[row * size + to]) continue;
        distance[row * size + to] = change;
        nextNode[row * size + to] = to;
        moveOption[row * size + to] = option;
      }
    }
    for (let row = 0; row < outside; row++) holder[problem.column(best[row]) + 1] = 0;
  }

  private findShortestPaths(size: number): void {
    const { distance, nextNode } = this;
    for (let via = 0; via < size; via++) {
      for (let from = 0; from < size; from++) {
        const toVia = distance[from * size + via];
        if (toVia === Infinity) continue;
        for (let to = 0; to < size; to++) {
          const through = toVia + distance[via * size + to];
          if (through >= distance[from * size + to]) continue;
          distance[from * size + to] = through;
          nextNode[from * size + to] = nextNode[from * size + via];
        }
      }
    }
  }
}
