// Splits delimited text into rows of cells, and keeps track of line numbers.
import Papa from 'papaparse';
import { InputError } from '../protocol/input-error.js';
import { withoutFormulaGuard } from './csv.js';
import { lineError } from './errors.js';

/** A space stands for any run of spaces. */
export const DELIMITERS = [',', ';', '\t', '|', ' '];

/** How many filled lines of titles and notes may come before a table. */
export const MAX_TITLE_LINES = 50;

export interface Row {
  line: number;
  /** Trimmed, with no empty cells at the end. */
  cells: string[];
}

/** One line's cells, for trying a delimiter out. */
export function splitLine(content: string, delimiter: string): string[] {
  const [cells = []] = Papa.parse<string[]>(content, { delimiter, newline: '\n' }).data;
  return tidy(cells, delimiter);
}

/** Visits the filled rows of `text`, which starts at `firstLine` of the file. */
export function forEachRow(
  source: { path: string; text: string; firstLine: number; delimiter: string },
  visit: (row: Row) => void,
): void {
  const { path, text, delimiter } = source;
  let line = source.firstLine;
  Papa.parse<string[]>(text, {
    delimiter,
    newline: '\n',
    step({ data, errors }) {
      if (errors.length > 0) {
        throw lineError(path, line, 'a quoted cell is not closed. Close it, and double any " inside it.');
      }
      const cells = tidy(data, delimiter);
      if (cells.length > 0) visit({ line, cells });
      line++;
      for (const cell of data) if (cell.includes('\n')) line += cell.split('\n').length - 1;
    },
  });
}

/** Runs `read`, putting the file and line before any input error. */
export function atLine<Value>(path: string, line: number, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? lineError(path, line, error.message) : error;
  }
}

function tidy(raw: string[], delimiter: string): string[] {
  const cells = raw.map((cell) => {
    const trimmed = cell.trim();
    // Papa Parse treats a quote that follows a space as text, so such a cell is unquoted here.
    const padded = cell[0] === ' ' && /^".*"$/.test(trimmed);
    return withoutFormulaGuard(padded ? trimmed.slice(1, -1).replaceAll('""', '"').trim() : trimmed);
  });
  while (cells.at(-1) === '') cells.pop();
  return delimiter === ' ' ? cells.filter(Boolean) : cells;
}
