// A report as text: for a terminal, or as Markdown for the docs.
import type { Report, Table } from './experiment.js';

/** What the figures in a report's table are. */
export function tableNote({ isReal, hasIntervals, summary: [{ seeds }] }: Report): string {
  if (isReal) return 'Each set is one short recording, so there are no intervals.';
  if (seeds === 1) return 'One seed.';
  return `Mean ± ${hasIntervals ? '95% interval' : 'standard deviation'} over ${seeds} seeds.`;
}

/** Words are set to the left, and figures to the right. */
export function isWords({ cells }: Table, column: number): boolean {
  return column === 0 || cells.some((row) => /^[a-z]/i.test(row[column]));
}

function headingOf({ title, isReal }: Report): string {
  return isReal ? title : `${title} (simulated)`;
}

/** Standard deviations are left out, so that the table fits. */
export function terminalText(report: Report): string {
  const { table, findings, hasIntervals, isReal, setting } = report;
  const shorten = (cell: string): string => (hasIntervals ? cell : cell.split(' ± ')[0]);
  const rows = [table.header, ...table.cells.map((row) => row.map(shorten))];
  const widths = table.header.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    isWords(table, column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  const lines = rows.map((row) => row.map(pad).join('  ').trimEnd());
  // These tables mislead without their setting, which says what each method was given.
  const note = hasIntervals || isReal ? [`${setting} ${tableNote(report)}`] : [];
  return [headingOf(report), lines.join('\n'), ...note, findings.join('\n'), ''].join('\n\n');
}

export function markdownText(report: Report): string {
  const { header, cells } = report.table;
  const lines = [header, header.map(() => '---'), ...cells].map((row) => `| ${row.join(' | ')} |`);
  return [
    `### ${headingOf(report)}`,
    `${report.setting} ${tableNote(report)}`,
    lines.join('\n'),
    `${report.findings.map((finding) => `- ${finding}`).join('\n')}\n`,
  ].join('\n\n');
}
