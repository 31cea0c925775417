import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as results from '../../files/result-folder.js';
import { writeFileAtomically } from '../../files/write.js';
import { createSite } from '../../files/load-site.js';
import { fileOf, folderOf, refusal } from '../support/files.js';

const { checkResultFolder, readResultFolder, summarise, writeResultFolder } = results;

function resultFor([first, second]: string[]): results.ResultToWrite {
  const site = createSite({
    name: 's',
    cameras: { [first]: { source: 'rtsp://me:hunter2@cam' }, [second]: {} },
  });
  const observations = [
    { id: '=a', camera: first, enter: 0, leave: 1 },
    { id: 'b', camera: second, enter: 2, leave: 3 },
  ];
  const rows = observations.map(({ id, ...observation }, i) => ({
    ...{ observation: id, identity: '=a', previous: i ? '=a' : null },
    ...observation,
  }));
  const effort = { rounds: 1, messages: 2, bytes: 3 };
  const summary = summarise(site, {
    rows,
    mode: 'batch',
    energy: 1,
    lowerBound: 1,
    optimal: true,
    ...effort,
  });
  const boxes = new Map(observations.map(({ id, enter }) => [id, Float32Array.of(enter + 1, 5, 6, 7, 8)]));
  return { rows, observations, summary, boxes, reportHtml: '<p>' };
}

const textOf = (folder: string, name: string) => readFileSync(join(folder, name), 'utf8');
const namesIn = (folder: string) => readdirSync(folder).filter((name) => !name.startsWith('.'));

function* failingContent() {
  yield 'half';
  throw new Error('disk full');
}

test('a result reads back, with one number for a person in every camera', () => {
  const folder = join(folderOf({}), 'new folder', 'out');
  const result = resultFor(['café door', '@east']);
  writeResultFolder(folder, result);
  const { rows, observations, summary } = result;
  expect(readResultFolder(folder)).toEqual({ rows, observations, summary });
  expect(summary.counts).toEqual({ observations: 2, identities: 1, links: 1, handovers: 1 });
  expect(textOf(folder, 'café door.txt')).toBe('1,1,5,6,7,8,1,-1,-1,-1\n');
  expect(textOf(folder, '@east.txt')).toBe('3,1,5,6,7,8,1,-1,-1,-1\n');
  expect(textOf(folder, 'identities.csv')).toContain("b,'@east,2,3,'=a,'=a");
  expect(textOf(folder, 'summary.json')).not.toContain('hunter2');
});

test('the page of a result folder has the rivals of its links', () => {
  const folder = folderOf({});
  const result = resultFor(['a', '@b']);
  const rivals = [{ observation: '=x,1', camera: '@b', confidence: 0.25 }];
  writeResultFolder(folder, { ...result, rows: [result.rows[0], { ...result.rows[1], rivals }] });
  expect(results.readResultToShow(folder).rows.map((row) => row.rivals)).toEqual([undefined, rivals]);
});

test("a second run removes the first one's files, and none of the user's", () => {
  const folder = folderOf({ 'notes.txt': 'mine', 'report.html': 'my report' });
  writeResultFolder(folder, resultFor(['a', 'b']));
  writeFileSync(join(folder, 'b.txt'), 'edited');
  writeResultFolder(folder, resultFor(['c', 'd']));
  expect(namesIn(folder).filter((name) => name.endsWith('.txt'))).toEqual([
    'b.txt',
    'c.txt',
    'd.txt',
    'notes.txt',
  ]);
  expect(textOf(folder, 'report.html.bak')).toBe('my report');
});

test("a simulation's truth lasts as long as its observations", () => {
  const folder = folderOf({});
  writeResultFolder(folder, { ...resultFor(['a', 'b']), extraFiles: { 'truth.csv': 'x' } });
  writeResultFolder(folder, resultFor(['a', 'b']));
  expect(namesIn(folder)).toContain('truth.csv');
  writeResultFolder(folder, resultFor(['c', 'd']));
  expect(namesIn(folder)).not.toContain('truth.csv');
});

test('a write that fails leaves the earlier result whole', () => {
  const folder = folderOf({});
  writeResultFolder(folder, resultFor(['a', 'b']));
  const before = readdirSync(folder);
  const failing = { ...resultFor(['c', 'd']), extraFiles: { 'truth.csv': failingContent() } };
  expect(() => writeResultFolder(folder, failing)).toThrow('disk full');
  expect(() => writeResultFolder(folder, { ...resultFor(['c', 'd']), rows: [] })).toThrow('do not match');
  expect(readdirSync(folder)).toEqual(before);
  expect(readResultFolder(folder).summary.cameras).toEqual(['a', 'b']);
});

test('a write that fails leaves the earlier file', () => {
  const folder = folderOf({ 'a.txt': 'old' });
  expect(() => writeFileAtomically(join(folder, 'a.txt'), failingContent())).toThrow('disk full');
  expect([readdirSync(folder), textOf(folder, 'a.txt')]).toEqual([['a.txt'], 'old']);
});

test('a folder left between two results does not pass for one', () => {
  const folder = folderOf({});
  writeResultFolder(folder, resultFor(['a', 'b']));
  const ledger = '.baton-files.json';
  writeFileSync(join(folder, ledger), textOf(folder, ledger).replace('"whole":true', '"whole":false'));
  expect(refusal(() => readResultFolder(folder))).toMatch(/cut short/);
});

test('a file in the way is found before the run', () => {
  expect(refusal(() => checkResultFolder(join(fileOf('out', ''), 'run')))).toMatch(/out is a file/);
});
