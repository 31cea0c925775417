import { truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { MAX_MOT_ROWS, readMot } from '../../files/mot.js';
import { readObservations } from '../../files/observations.js';
import { MAX_TABLE_ROWS } from '../../files/table.js';
import { MAX_TEXT_BYTES } from '../../files/text.js';
import { readTruthTable } from '../../files/truth-table.js';
import { createSite, loadSite, MAX_CAMERAS } from '../../files/load-site.js';
import { fileOf, refusal } from '../support/files.js';

test('a file that is too large is refused by its size', () => {
  const path = fileOf('o.jsonl', '');
  truncateSync(path, MAX_TEXT_BYTES + 1);
  expect(refusal(() => readObservations(path))).toMatch(/over the limit of 500 MB/);
});

// Every row is faulty, so only a count made before reading them can give this message.
test.each([
  ['a table', readTruthTable, 'observation,person\n', 'a,b,c\n', MAX_TABLE_ROWS],
  ['JSON Lines', readObservations, '', '{"camera":1}\n', MAX_TABLE_ROWS],
  ['a MOT file', readMot, '', '0,0,0\n', MAX_MOT_ROWS],
])('%s with too many rows is refused before any is read', (_, read, header, row, most) => {
  const messageAt = (rows: number) => refusal(() => read(fileOf('rows', header + row.repeat(rows))));
  expect(messageAt(most + 1)).toContain(`over the limit of ${most} rows`);
  expect(messageAt(2)).toMatch(/, line \d: /);
});

test('a site has a limit on cameras', () => {
  const cameras = Object.fromEntries(Array.from({ length: MAX_CAMERAS + 1 }, (_, i) => [`c${i}`, {}]));
  expect(refusal(() => createSite({ name: 's', cameras }))).toMatch(/cameras: the limit is 10000/);
});

test('YAML that expands or nests without end is refused', () => {
  const levels = Array.from({ length: 30 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]`);
  const expanding = fileOf('site.yaml', ['a0: &a0 [x]', ...levels].join('\n'));
  expect(refusal(() => loadSite(expanding))).toMatch(/alias count/);
  const nested = fileOf('site.yaml', `name: ${'['.repeat(20_000)}`);
  expect(refusal(() => loadSite(nested))).toMatch(/site.yaml, line 1/);
});
