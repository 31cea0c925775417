// Writes and reads identities.csv, which gives each observation its identity.
import { InputError } from '../protocol/input-error.js';
import type { IdentityRow } from '../protocol/observation.js';
import { type CsvCell, csvLines } from './csv.js';
import { quote } from './errors.js';
import { compareText, readId } from './names.js';
import { parseNumber } from './numbers.js';
import { atLine } from './rows.js';
import { Table } from './table.js';
import { TimeReader } from './times.js';

const REQUIRED = ['observation', 'camera', 'enter', 'leave', 'identity'] as const;
const COLUMNS = [...REQUIRED, 'previous', 'alongside', 'confidence'] as const;

export function compareIdentityRows(a: IdentityRow, b: IdentityRow): number {
  return a.enter - b.enter || a.leave - b.leave || compareText(a.observation, b.observation);
}

/** An observation's event can name only an earlier one as alongside. The first of a group is given one that named it. */
export function withAlongside(rows: readonly IdentityRow[]): IdentityRow[] {
  const followers = new Map<string, IdentityRow>();
  for (const row of rows.toSorted(compareIdentityRows))
    if (row.alongside && !followers.has(row.alongside)) followers.set(row.alongside, row);
  return rows.map((row) => {
    const follower = row.alongside ? undefined : followers.get(row.observation);
    const alongside = row.alongside ?? follower?.observation ?? null;
    return {
      ...row,
      alongside,
      confidence: row.confidence ?? (row.previous ? null : follower?.confidence) ?? null,
    };
  });
}

/** `identities.csv`, a line at a time. The rows are in time order. */
export function identityLines(rows: Iterable<IdentityRow>): Generator<string> {
  function* cells(): Generator<CsvCell[]> {
    for (const row of rows) yield COLUMNS.map((column) => row[column]);
  }
  return csvLines(COLUMNS, cells());
}

/** Returns the rows in time order, whatever their order in the file. */
export function readIdentities(path: string): IdentityRow[] {
  const table = new Table(path, REQUIRED);
  const numbers = table.numberReader(['enter', 'leave', 'confidence']);
  const times = new TimeReader(path);
  const lineOfId = new Map<string, number>();
  const rows = table.rows.map((row) =>
    atLine(path, row.line, (): IdentityRow => {
      const id = (name: string): string => readId(table.cell(row, name), name);
      const [enter, leave] = ['enter', 'leave'].map((name) => {
        const text = table.cell(row, name);
        return Number.isNaN(parseNumber(text)) ? text : numbers.read(text, name);
      });
      times.add(row.line, id('camera'), enter, leave);
      const observation = id('observation');
      if (lineOfId.has(observation)) {
        throw new InputError(
          `${quote(observation)} is also on line ${lineOfId.get(observation)}. Keep one row.`,
        );
      }
      lineOfId.set(observation, row.line);
      const previous = table.cell(row, 'previous') ? id('previous') : null;
      const written = table.cell(row, 'confidence');
      const alongside = table.cell(row, 'alongside') ? id('alongside') : undefined;
      return {
        observation,
        camera: id('camera'),
        enter: 0,
        leave: 0,
        identity: id('identity'),
        previous,
        alongside,
        confidence: written ? numbers.read(written, 'confidence') : undefined,
      };
    }),
  );
  times.finish().forEach(({ enter, leave }, at) => Object.assign(rows[at], { enter, leave }));
  return rows.sort(compareIdentityRows);
}
