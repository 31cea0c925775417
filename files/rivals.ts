// Writes and reads rivals.csv: the likeliest predecessors that were not chosen, for reviewing a link.
import { groupBy } from '../math/collections.js';
import type { IdentityRow } from '../protocol/observation.js';
import { type CsvCell, csvLines } from './csv.js';
import { readId } from './names.js';
import { atLine } from './rows.js';
import { Table } from './table.js';

export const RIVALS_FILE = 'rivals.csv';
const COLUMNS = ['observation', 'rival', 'camera', 'confidence'] as const;

export function rivalLines(rows: Iterable<IdentityRow>): Generator<string> {
  function* cells(): Generator<CsvCell[]> {
    for (const { observation, rivals = [] } of rows)
      for (const rival of rivals) yield [observation, rival.observation, rival.camera, rival.confidence];
  }
  return csvLines(COLUMNS, cells());
}

export function withRivals(rows: readonly IdentityRow[], path: string): IdentityRow[] {
  const table = new Table(path, COLUMNS);
  const numbers = table.numberReader(['confidence']);
  const read = table.rows.map((row) =>
    atLine(path, row.line, () => {
      const [of, observation, camera] = COLUMNS.slice(0, 3).map((name) =>
        readId(table.cell(row, name), name),
      );
      return {
        of,
        rival: { observation, camera, confidence: numbers.read(table.cell(row, 'confidence'), 'confidence') },
      };
    }),
  );
  const byObservation = groupBy(read, ({ of }) => of);
  return rows.map((row) => ({
    ...row,
    rivals: byObservation.get(row.observation)?.map(({ rival }) => rival),
  }));
}
