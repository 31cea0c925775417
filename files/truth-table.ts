// Reads and writes a truth table: the CSV file that says which person each observation really is.
import { counted } from '../protocol/counted.js';
import { InputError } from '../protocol/input-error.js';
import { formatCsv } from './csv.js';
import { quote } from './errors.js';
import { compareText, readId } from './names.js';
import { atLine } from './rows.js';
import { Table } from './table.js';

const COLUMNS = ['observation', 'person'];

/** Each observation's person, in an order that does not depend on the file's. */
export function readTruthTable(path: string, warn?: (text: string) => void): Map<string, string> {
  const table = new Table(path, COLUMNS);
  const skipped = table.rowsAboveHeader.filter(({ cells }) => cells.length === table.header.length);
  if (skipped.length > 0) {
    warn?.(
      `${path}: ${counted(skipped.length, 'row')} above the header, from line ${skipped[0].line}, left out. Put the header first.`,
    );
  }
  const people = new Map<string, string>();
  for (const row of table.rows) {
    atLine(path, row.line, () => {
      const [observation, person] = COLUMNS.map((name) => readId(table.cell(row, name), name));
      const earlier = people.get(observation) ?? person;
      if (earlier !== person) {
        throw new InputError(
          `${quote(observation)} is ${quote(person)} here and ${quote(earlier)} above. Keep one of the rows.`,
        );
      }
      people.set(observation, person);
    });
  }
  return new Map([...people].sort(([a], [b]) => compareText(a, b)));
}

export function formatTruthTable(people: ReadonlyMap<string, string>): string {
  return formatCsv(COLUMNS, people);
}
