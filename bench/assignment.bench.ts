// The Hungarian solver against two packages, on dense random matrices. Our time includes copying the matrix in.
import { munkres } from 'munkres';
import munkresJs from 'munkres-js';
import { AssignmentSolver } from '../math/assignment.js';
import { Random } from '../math/random.js';
import { printTable } from './table.js';

const SIZE = 300;
const random = new Random(1);
const matrices = Array.from({ length: 5 }, () =>
  Array.from({ length: SIZE }, () => Array.from({ length: SIZE }, () => random.between(0, 100))),
);
const totalOf = (matrix: number[][], pairs: number[][]): number =>
  pairs.reduce((sum, [row, column]) => sum + matrix[row][column], 0);
const solver = new AssignmentSolver();

function ours(matrix: number[][]): number {
  solver.reset(SIZE);
  for (const row of matrix) {
    solver.addRow(Infinity);
    for (let column = 0; column < SIZE; column++) solver.addEdge(column, row[column]);
  }
  return solver.solve();
}

/** The best pass, in milliseconds for one matrix. */
function time(solve: (matrix: number[][]) => number, passes: number): number {
  let bestMs = Infinity;
  for (let pass = 0; pass < passes; pass++) {
    const startMs = performance.now();
    const totals = matrices.map(solve);
    bestMs = Math.min(bestMs, (performance.now() - startMs) / matrices.length);
    if (totals.some((total, i) => Math.abs(total - ours(matrices[i])) > 1e-6))
      throw new Error('Answers differ.');
  }
  return bestMs;
}

const times: [string, number][] = [
  ['Baton', time(ours, 30)],
  ['munkres', time((matrix) => totalOf(matrix, munkres(matrix)), 30)],
  ['munkres-js', time((matrix) => totalOf(matrix, munkresJs(matrix)), 1)],
];
printTable(
  [`Solver, ${SIZE} x ${SIZE}`, 'ms', "Times Baton's"],
  times.map(([name, ms]) => [name, ms.toFixed(2), (ms / times[0][1]).toFixed(1)]),
);
