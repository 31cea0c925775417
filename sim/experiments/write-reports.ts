// Writes an experiment's CSV, JSON and HTML files.
import { join } from 'node:path';
import { formatCsv } from '../../files/csv.js';
import { writeFileAtomically } from '../../files/write.js';
import type { Report, Row } from './experiment.js';
import { renderPage } from './page.js';

/** Columns that came after the first release go last, so that the others keep their places. */
const isLaterColumn = (key: string): number => Number(/^(handoversKept|linksRight)Share/.test(key));

function csvOf(rows: readonly Row[]): string {
  const keys = [...new Set(rows.flatMap((row) => Object.keys(row).filter((key) => row[key] !== undefined)))];
  keys.sort((a, b) => isLaterColumn(a) - isLaterColumn(b));
  return formatCsv(
    keys,
    rows.map((row) => keys.map((key) => row[key])),
  );
}

export function reportsAsJson(reports: ReadonlyMap<string, Report>): object {
  const experiments = [...reports].map(([name, report]) => {
    const { title, setting, findings, table, summary, runs, isReal, hasIntervals } = report;
    return [name, { title, setting, findings, table, summary, runs, isReal, hasIntervals }];
  });
  const simulated = ![...reports.values()].some(({ isReal }) => isReal);
  return { version: 1, simulated, experiments: Object.fromEntries(experiments) };
}

/** Files are named after their experiment, so that several can share a folder. Returns the page's path. */
export function writeReports(folder: string, name: string, reports: ReadonlyMap<string, Report>): string {
  for (const [own, { summary, runs, traces }] of reports) {
    writeFileAtomically(join(folder, `${own}.csv`), csvOf(summary));
    writeFileAtomically(join(folder, `${own}-runs.csv`), csvOf(runs));
    if (traces) writeFileAtomically(join(folder, `${own}-rounds.csv`), csvOf(traces));
  }
  writeFileAtomically(join(folder, `${name}.json`), `${JSON.stringify(reportsAsJson(reports), null, 2)}\n`);
  const page = join(folder, `${name}.html`);
  writeFileAtomically(page, renderPage(reports));
  return page;
}
