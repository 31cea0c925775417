import munkres from 'munkres-js';
import { expect, test } from 'vitest';
import { AssignmentSolver, UNASSIGNED } from '../../math/assignment.js';
import { Random } from '../../math/random.js';

const FORBIDDEN = 1e6;

test('equals munkres-js on sparse problems with ties, negative costs and skipped rows', () => {
  const solver = new AssignmentSolver();
  for (let seed = 0; seed < 500; seed++) {
    const random = new Random(seed);
    const rows = 1 + random.below(20);
    const columns = random.below(20);
    const draw = () => (seed % 2 ? random.below(5) - 2 : random.between(-5, 5));
    const dense = Array.from({ length: rows }, () => Array(columns + rows).fill(FORBIDDEN));
    solver.reset(columns);
    dense.forEach((costs, row) => {
      solver.addRow((costs[columns + row] = draw() + 2));
      for (let column = 0; column < columns; column++) {
        if (random.chance(0.4)) solver.addEdge(column, (costs[column] = draw()));
      }
    });
    const expected = munkres(dense).reduce((sum, [row, column]) => sum + dense[row][column], 0);
    expect(solver.solve(), `seed ${seed}`).toBeCloseTo(expected, 6);
    for (let row = 0; row < rows; row++) {
      if (solver.columnOf(row) !== UNASSIGNED) expect(solver.rowOf(solver.columnOf(row))).toBe(row);
    }
  }
});

test('equals munkres-js on dense problems where every row must take a column', () => {
  const solver = new AssignmentSolver();
  for (let seed = 0; seed < 60; seed++) {
    const random = new Random(seed);
    const size = 1 + random.below(50);
    const draw = () => (seed % 2 ? random.below(6) : random.next());
    const dense = Array.from({ length: size }, () => Array.from({ length: size + (seed % 3) }, draw));
    solver.reset(dense[0].length);
    for (const costs of dense) {
      solver.addRow(Infinity);
      costs.forEach((cost, column) => solver.addEdge(column, cost));
    }
    const expected = munkres(dense).reduce((sum, [row, column]) => sum + dense[row][column], 0);
    expect(solver.solve(), `seed ${seed}`).toBeCloseTo(expected, 9);
  }
});

test('two rows that must take the one column cost Infinity', () => {
  const solver = new AssignmentSolver();
  solver.reset(1);
  for (const cost of [1, 2]) {
    solver.addRow(Infinity);
    solver.addEdge(0, cost);
  }
  expect(solver.solve()).toBe(Infinity);
});
