// Reads a table with named columns, such as a CSV file, as a person or a spreadsheet saved it.
import { InputError } from '../protocol/input-error.js';
import { lineError, quote } from './errors.js';
import { NumberReader } from './numbers.js';
import { DELIMITERS, forEachRow, MAX_TITLE_LINES, splitLine, type Row } from './rows.js';
import { closest, plainKey } from './spelling.js';
import { checkRowCount, filledLines, readText } from './text.js';

export const MAX_TABLE_ROWS = 2_000_000;
const MAX_HEADER_CHARACTERS = 200_000;

export class Table {
  readonly header: string[];
  readonly headerLine: number;
  readonly rows: Row[] = [];
  /** Titles and notes, unless they turn out to be rows. */
  readonly rowsAboveHeader: Row[];
  private readonly delimiter: string;
  private readonly columns = new Map<string, number[]>();
  private readonly keys = new Map<string, string>();

  constructor(
    readonly path: string,
    required: readonly string[],
    text = readText(path),
  ) {
    const { line, start, delimiter } = findHeader(path, text, required);
    checkRowCount(path, text.slice(start), MAX_TABLE_ROWS, /\n[^\n]/g);
    let header: string[] | undefined;
    forEachRow({ path, text: text.slice(start), firstLine: line, delimiter }, (row) => {
      if (header) this.add(row, header);
      else header = row.cells.map(withoutCommentMark);
    });
    this.rowsAboveHeader = [...filledLines(text.slice(0, start))]
      .filter(({ content }) => !content.startsWith('#'))
      .map(({ line, start }) => ({
        line,
        cells: splitLine(text.slice(start, text.indexOf('\n', start)), delimiter),
      }));
    this.header = header ?? [];
    this.headerLine = line;
    this.delimiter = delimiter;
    this.header.forEach((name, column) => {
      this.columns.set(plainKey(name), [...(this.columns.get(plainKey(name)) ?? []).slice(0, 1), column]);
    });
  }

  columnOf(name: string): number | undefined {
    if (!this.keys.has(name)) this.keys.set(name, plainKey(name));
    const columns = this.columns.get(this.keys.get(name) as string);
    if (columns && columns.length > 1)
      throw new InputError(`two columns are named ${quote(name)}. Remove one.`);
    return columns?.[0];
  }

  /** Empty if the row or the table lacks it. */
  cell(row: Row, name: string): string {
    return row.cells[this.columnOf(name) ?? -1] ?? '';
  }

  /** A reader for numbers, which learns the decimal mark from the named columns. */
  numberReader(names: readonly string[]): NumberReader {
    const cells = (): string[] => this.rows.flatMap((row) => names.map((name) => this.cell(row, name)));
    return new NumberReader(cells, this.delimiter);
  }

  private add(row: Row, header: string[]): void {
    const { line, cells } = row;
    // Files joined end to end repeat the header.
    if (cells.length === header.length && cells.every((cell, i) => cell === header[i])) return;
    if (cells[0].startsWith('# ') && cells.length === 1) return;
    if (cells.length > header.length) {
      const problem = `there are ${cells.length} cells under ${header.length} column names.`;
      throw lineError(this.path, line, `${problem} Put quotes around a list, a name or a decimal comma.`);
    }
    this.rows.push(row);
  }
}

/** Whether `text` is a table with these columns. */
export function hasHeader(text: string, required: readonly string[]): boolean {
  return searchHeader(text, required).missing.length === 0;
}

function withoutCommentMark(name: string): string {
  return name.replace(/^#\s*(?=\S)/, '');
}

interface Header {
  line: number;
  start: number;
  delimiter: string;
  names: string[];
  missing: readonly string[];
}

/** The first line that names every required column, or else the line that comes nearest. */
function searchHeader(text: string, required: readonly string[]): Header {
  let nearest: Header = { line: 1, start: 0, delimiter: ',', names: [], missing: required };
  let tried = 0;
  for (const { line, start, content } of filledLines(text)) {
    if (tried++ > MAX_TITLE_LINES) break;
    for (const delimiter of DELIMITERS) {
      const names = splitLine(content.slice(0, MAX_HEADER_CHARACTERS), delimiter).map(withoutCommentMark);
      // A title is also words between spaces, so a header delimited by spaces may hold only the required columns.
      if (delimiter === ' ' && (names.length > required.length || /[,;\t|]/.test(content))) continue;
      const keys = new Set(names.map(plainKey));
      const missing = required.filter((name) => !keys.has(plainKey(name)));
      if (missing.length < nearest.missing.length) nearest = { line, start, delimiter, names, missing };
      if (missing.length === 0) return nearest;
    }
  }
  return nearest;
}

function findHeader(path: string, text: string, required: readonly string[]): Header {
  const header = searchHeader(text, required);
  const [missing] = header.missing;
  if (missing === undefined) return header;
  const advice = `The header row must name the columns ${required.join(', ')}.`;
  if (header.names.length === 0) {
    const [first] = filledLines(text);
    if (!first) throw new InputError(`${path}: it is empty. ${advice}`);
    throw lineError(path, first.line, `expected a header, but found ${quote(first.content)}. ${advice}`);
  }
  const typo = closest(missing, header.names);
  const hint = typo === undefined ? advice : `Did you mean ${quote(missing)} by ${quote(typo)}?`;
  throw lineError(path, header.line, `there is no column ${quote(missing)}. ${hint}`);
}
