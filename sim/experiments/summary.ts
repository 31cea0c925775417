// Means and standard deviations over an experiment's seeds, and the table that shows them.
import { groupBy, sumOf } from '../../math/collections.js';
import type { Row, Table } from './experiment.js';

/** A measured column: its key in a run, its heading and its decimals. */
export type Column = readonly [key: string, heading: string, decimals: number];

/** The key of a figure's standard deviation. */
export function spreadKey(key: string): string {
  return `${key}Sd`;
}

/** The sample standard deviation needs two values. */
export function meanAndSpread(values: readonly number[]): [mean?: number, deviation?: number] {
  if (values.length === 0) return [];
  const mean = sumOf(values, Number) / values.length;
  if (values.length === 1) return [mean];
  return [mean, Math.sqrt(sumOf(values, (value) => (value - mean) ** 2) / (values.length - 1))];
}

/** One row for each group of runs that agree in `keys`, with every other figure's mean and deviation. */
export function summariseRuns(runs: readonly Row[], keys: readonly string[]): Row[] {
  const measured = [...new Set(runs.flatMap(Object.keys))].filter(
    (key) => key !== 'seed' && !keys.includes(key),
  );
  return [...groupBy(runs, (run) => JSON.stringify(keys.map((key) => run[key]))).values()].map((group) => {
    const row: Row = { ...Object.fromEntries(keys.map((key) => [key, group[0][key]])), seeds: group.length };
    for (const key of measured) {
      const values = group.map((run) => run[key]).filter((value) => typeof value === 'number');
      [row[key], row[spreadKey(key)]] = meanAndSpread(values);
    }
    return row;
  });
}

/** `labels` gives the heading of each column that names a row. `spreadKeyOf` says what follows each ±. */
export function tableOf(
  summary: readonly Row[],
  labels: Record<string, string>,
  columns: readonly Column[],
  spreadKeyOf = spreadKey,
): Table {
  const cell = (row: Row, [key, , decimals]: Column): string =>
    [row[key], row[spreadKeyOf(key)]]
      .filter((value) => typeof value === 'number')
      .map((value) => value.toFixed(decimals).replace(/^-(?=[0.]+$)/, ''))
      .join(' ± ');
  return {
    header: [...Object.values(labels), ...columns.map(([, heading]) => heading)],
    cells: summary.map((row) => [
      ...Object.keys(labels).map((key) => String(row[key])),
      ...columns.map((column) => cell(row, column)),
    ]),
  };
}
