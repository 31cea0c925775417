import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { formatCsv } from '../../files/csv.js';
import { Table } from '../../files/table.js';

const awkward = fc.string({ unit: fc.constantFrom(...`=+-@'",; \t\r\na1`), minLength: 1, maxLength: 8 });
const seeded = { seed: 1, numRuns: 2000 };

test('text is guarded and numbers are not', () => {
  expect(formatCsv(['a', 'b', 'c'], [['=1+1', -1.5, null]])).toBe("a,b,c\n'=1+1,-1.5,\n");
});

test('no cell starts a formula, whichever delimiter a spreadsheet assumes', () => {
  fc.assert(
    fc.property(awkward, awkward, (first, second) => {
      for (const delimiter of [',', ';', '\t']) {
        const { data } = Papa.parse<string[]>(formatCsv(['a', 'b'], [[first, second]]), { delimiter });
        for (const cell of data.flat()) expect(cell).not.toMatch(/^ *[=+\-@]/);
      }
    }),
    seeded,
  );
});

test('a guarded name reads back as it was', () => {
  const names = awkward.filter((name) => name === name.trim() && !name.includes('\r'));
  fc.assert(
    fc.property(names, names, (first, second) => {
      const table = new Table('t.csv', ['x', 'y'], formatCsv(['x', 'y'], [[first, second]]));
      expect(table.rows.map(({ cells }) => cells)).toEqual([[first, second]]);
    }),
    seeded,
  );
});
