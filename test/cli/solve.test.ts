import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readProblem } from '../../files/problem.js';
import { baton, scratchFolder } from '../support/baton.js';

function problemFile(links: string, pairs = '') {
  const path = join(scratchFolder(), 'problem.json');
  writeFileSync(
    path,
    `{"virtualCost": 3, "cameras": ["a", "b", "c"], "links": [${links}], "pairs": [${pairs}]}`,
  );
  return path;
}

test('solves both energies, and writes the trace', async () => {
  const path = problemFile('[0, 1, 1], [1, 2, 2], [0, 2, 1.5]', '[0, 1, 10]');
  const trace = `${path}.csv`;
  const linear = await baton(['solve', path, '--energy', 'linear', '--json', '--trace', trace]);
  expect(JSON.parse(linear.stdout)).toMatchObject({ energy: 9, optimal: true, links: [0, 1] });
  expect(readFileSync(trace, 'utf8')).toMatch(/^\uFEFF?round,energy,lowerBound\r?\n1,/);
  const quadratic = await baton(['solve', path, '--energy', 'quadratic']);
  // Any two of the three links clash, and half of each beats any one: a true gap.
  expect(quadratic.stdout).toMatch(/not proven.*true gap[^]*Energy 13, lower bound 11.2[^]*chosen: 0\n/);
  const cut = await baton(['solve', path, '--energy', 'linear', '--max-rounds', '1']);
  expect(cut.stdout).toMatch(/not proven: the round limit/);
});

test('bad input ends with status 2 and no stack trace', async () => {
  const { status, stdout, stderr } = await baton(['solve', problemFile('[0, 1, NaN]'), '--json']);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^baton: .*problem\.json: links\[0\].*finite.*\n$/);
});

test.each([
  ['[0, 1, 1], [1, 2, NaN]', '', /links\[1\].*not a finite number/],
  ['[0, 1, null]', '', /links\[0\].*not a finite number/],
  ['[0, 1, -Infinity]', '', /links\[0\].*not a finite number/],
  ['[0, 1, 1e999]', '', /links\[0\].*not a finite number/],
  ['[0, 1, 1], [2, 1, 1]', '', /links\[1\].*forward in time/],
  ['[1, 1, 1]', '', /links\[0\].*forward in time/],
  ['[0, 1, 1], [1, 2, 1], [0, 1, 2]', '', /links\[2\].*repeats links\[0\]/],
  ['[0, 3, 1]', '', /links\[0\].*index 3 is out of range/],
  ['[-1, 1, 1]', '', /links\[0\].*index -1 is out of range/],
  ['[0, 1]', '', /links\[0\].*two observation indices and a cost/],
  ['[0, 1, 1], [1, 2, 1]', '[0, 2, 1]', /pairs\[0\].*index 2 is out of range/],
  ['[0, 1, 1], [1, 2, 1]', '[1, 0, 1]', /pairs\[0\].*ends at observation 2/],
  ['[0, 1, 1], [1, 2, 1]', '[0, 1, 1], [0, 1, NaN]', /pairs\[1\].*not a finite number/],
  ['[0, 1, 1], [1, 2, 1]', '[0, 1, 1], [0, 1, 1]', /pairs\[1\].*repeats pairs\[0\]/],
])('links %s with pairs %s are refused by row', (links, pairs, message) => {
  expect(() => readProblem(problemFile(links, pairs))).toThrow(message);
});
