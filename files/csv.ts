// Writes CSV that is safe to open in a spreadsheet. It imports nothing, so that the viewer's page can use it too.

export type CsvCell = string | number | boolean | null | undefined;

// A spreadsheet set to another locale also starts a cell after a semicolon or a tab.
const FORMULA_START = /(^|[;\t\r\n])(?=['" ]*[=+\-@＝＋－＠])/g;
const GUARDED_FORMULA_START = /(^|[;\t\r\n])'(?=['" ]*[=+\-@＝＋－＠])/g;
/** Most ids and times, which need neither a guard nor quotes. */
const PLAIN = /^\w[\w.:+~-]*$/;

/** CSV in which no text can run as a formula: such text gets a leading `'`. Numbers are left alone. */
export function formatCsv(header: readonly string[], rows: Iterable<readonly CsvCell[]>): string {
  return [...csvLines(header, rows)].join('');
}

/** The same, a line at a time. */
export function* csvLines(header: readonly string[], rows: Iterable<readonly CsvCell[]>): Generator<string> {
  for (const part of [[header], rows]) for (const cells of part) yield `${cells.map(formatCell).join(',')}\n`;
}

/** The text that `formatCsv` was given. */
export function withoutFormulaGuard(cell: string): string {
  return cell.includes("'") ? cell.replace(GUARDED_FORMULA_START, '$1') : cell;
}

function formatCell(cell: CsvCell): string {
  if (typeof cell === 'number') return Number.isFinite(cell) ? String(cell) : '';
  if (typeof cell === 'string' && PLAIN.test(cell)) return cell;
  const text = String(cell ?? '').replace(FORMULA_START, "$1'");
  return /[",;\t\r\n]|^ | $/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
