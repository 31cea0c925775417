// Reading and scoring at two sizes, against the least that reading the same text could cost.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatMot, MAX_MOT_ROWS, readMot } from '../files/mot.js';
import { readObservations } from '../files/observations.js';
import { InputError } from '../protocol/input-error.js';
import { evaluate } from '../evaluation/evaluate.js';
import { printTable } from './table.js';

const SIZES = [20_000, 200_000];
const PEOPLE_IN_VIEW = 20;

const folder = mkdtempSync(join(tmpdir(), 'baton-bench-'));
const path = join(folder, 'input');

function cpuMicroseconds(action: () => unknown): number {
  globalThis.gc?.();
  const before = process.cpuUsage();
  action();
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

function motText(rows: number): string {
  return formatMot(
    Array.from({ length: rows }, (_, i) => {
      const [frame, place] = [1 + Math.floor(i / PEOPLE_IN_VIEW), i % PEOPLE_IN_VIEW];
      const id = place + PEOPLE_IN_VIEW * Math.floor(frame / 100);
      return { frame, id, left: 30.25 * place + (frame % 100), top: 50.5, width: 40, height: 100.75 };
    }),
  );
}

function observationText(rows: number): string {
  const enterBox = [0.05, 0.36, 0.2, 0.62];
  const lineOf = (i: number): string =>
    JSON.stringify({ id: `o${i}`, camera: `c${i % 10}`, enter: i / 4, leave: i / 4 + 5, enterBox });
  return Array.from({ length: rows }, (_, i) => lineOf(i)).join('\n');
}

const lines = (): string[] => readFileSync(path, 'utf8').split('\n');
const splitCells = (): unknown => lines().map((line) => line.split(',').map(Number));
const parseLines = (): unknown => lines().map((line): unknown => JSON.parse(line));

const JOBS: [string, (rows: number) => string, () => unknown, () => unknown][] = [
  ['Read observations', observationText, () => readObservations(path), parseLines],
  ['Read a MOT file', motText, () => readMot(path), splitCells],
  [
    'Read two MOT files and score them',
    motText,
    () => evaluate(path, path),
    () => [splitCells(), splitCells()],
  ],
];

try {
  printTable(
    ['Job', ...SIZES.map((rows) => `µs a row at ${rows.toLocaleString('en')}`), 'Times a bare parse'],
    JOBS.map(([name, textOf, job, bare]) => {
      const costs = SIZES.map((rows) => {
        writeFileSync(path, textOf(rows));
        if (rows === SIZES[0]) job();
        return cpuMicroseconds(job) / rows;
      });
      const ratio = (costs[1] * SIZES[1]) / cpuMicroseconds(bare);
      return [name, ...[...costs, ratio].map((value) => value.toFixed(1))];
    }),
  );
  writeFileSync(path, '1,1,10.5,20.5,40,100,1,-1,-1,-1\n'.repeat(MAX_MOT_ROWS + 1));
  const refusing = cpuMicroseconds(() => {
    try {
      readMot(path);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      console.log(error.message.replace(path, 'A MOT file'));
    }
  });
  console.log(`Refused in ${(refusing / 1e6).toFixed(1)} s of CPU.`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
