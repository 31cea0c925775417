import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatMot } from '../../files/mot.js';
import { evaluate } from '../../evaluation/evaluate.js';
import { boxes } from '../evaluation/boxes.js';
import { baton } from '../support/baton.js';
import { folderOf, refusal } from '../support/files.js';

const TRACKEVAL_NAMES = 'HOTA DetA AssA MOTA MOTP IDF1 IDP IDR FP FN IDSW Frag MT PT ML'.split(' ');
const SITE_NAMES = [...TRACKEVAL_NAMES, 'MCTA', 'handovers', 'handoversKept'];

const mot = (frames: string) => formatMot(boxes(frames));
const FILES = {
  'out/west door.txt': mot('55'),
  'out/east.txt': mot('..66'),
  'out/identities.csv':
    'observation,camera,enter,leave,identity,previous\na,west door,0,3,a,\nb,east,4,5,b,\n',
  'truth/west door.txt': mot('11'),
  'truth/east.txt': mot('..11'),
  'truth/README.txt': 'Who made these boxes.',
  'truth.csv': 'observation,person\na,ann\nb,ann\n',
  'hall/gt/gt.txt': mot('1111'),
  'hall/seqinfo.ini': '[Sequence]\nframeRate=5\nseqLength=4\nimWidth=64\nimHeight=48\n',
  'long.txt': mot('11111'),
};

function evaluateIn(files: Record<string, string>, result: string, truth: string) {
  const folder = folderOf({ ...FILES, ...files });
  return evaluate(join(folder, result), join(folder, truth));
}

test.each([
  ['out/east.txt', 'hall/gt/gt.txt', TRACKEVAL_NAMES, 2 / 3],
  ['out', 'truth', SITE_NAMES, 0.5],
  ['out', 'truth.csv', [...SITE_NAMES, 'precision', 'recall', 'F'], 0.75],
])('eval %s --truth %s --json prints one object', async (result, truth, names, IDF1) => {
  const run = await baton(['eval', result, '--truth', truth, '--json'], { cwd: folderOf(FILES) });
  expect(run).toMatchObject({ status: 0, stderr: '' });
  const numbers = Object.fromEntries(names.map((name) => [name, expect.any(Number)]));
  expect(JSON.parse(run.stdout)).toMatchObject({ ...numbers, IDF1 });
});

test('says where identities went wrong', async () => {
  const { stdout } = await baton(['eval', 'out', '--truth', 'truth'], { cwd: folderOf(FILES) });
  expect(stdout).toContain('0 of 1 kept');
  expect(stdout).toContain('east, frame 3: person 1 was 5 in west door and became 6');
});

test('scores by OSPA-T on request', async () => {
  const args = ['eval', 'out/east.txt', '--truth', 'hall', '--ospa', '20'];
  expect((await baton(args, { cwd: folderOf(FILES) })).stdout).toMatch(/OSPA-T +10.00 px/);
});

test('a bad row ends with status 2 and one line', async () => {
  const run = await baton(['eval', 'long.txt', '--truth', 'hall/gt/gt.txt'], { cwd: folderOf(FILES) });
  expect(run).toMatchObject({ status: 2, stdout: '' });
  expect(run.stderr).toMatch(/^baton: long.txt, line 5: frame 5 is past the sequence's end.*\n$/);
});

test("a camera with no result is all misses, and the typo in its file's name is pointed out", () => {
  const { scores, warnings } = evaluateIn(
    { 'truth/north.txt': mot('2'), 'out/nroth.txt': mot('2') },
    'out',
    'truth',
  );
  expect(scores).toMatchObject({ FN: 1, FP: 0 });
  expect(warnings[0]).toMatch(/no file for "north".*Did you mean "nroth"/);
});

test('a camera may have the name of a note', () => {
  const files = { 'truth/licence.txt': mot('2'), 'out/licence.txt': mot('2') };
  expect(evaluateIn(files, 'out', 'truth').scores.TP).toBe(5);
});

test("a run of one camera is scored by that camera's truth", () => {
  for (const truth of ['hall', 'hall/gt/gt.txt']) {
    expect(evaluateIn({ 'one/hall.txt': mot('777.') }, 'one', truth).scores.MOTA).toBe(0.75);
  }
});

test('truth in which nothing counts is warned of', () => {
  const { warnings } = evaluateIn({ 'ignored.txt': '1,1,0,0,9,9,0' }, 'long.txt', 'ignored.txt');
  expect(warnings.join()).toMatch(/1 marked to ignore.*no box that counts/);
});

test.each([
  ['absent', 'truth', /absent: there is no such file/],
  ['long.txt', 'truth', /name one true MOT file/],
  ['long.txt', 'truth.csv', /truth.csv, line 1: this is not a MOT file/],
  ['out', 'truth/east.txt', /one camera's truth/],
  ['out', 'other.csv', /lists none of the result's observations/],
  ['out', 'other', /the truth has the cameras "c1", but the result has "east", "west door"/],
  ['det.txt', 'hall', /line 2: .*These are detections/],
])('%s against %s is refused', (result, truth, message) => {
  const files = {
    'other.csv': 'observation,person\nz,ann',
    'other/c1.txt': mot('1'),
    'det.txt': '1,-1,0,0,9,9\n1,-1,20,0,9,9',
  };
  expect(refusal(() => evaluateIn(files, result, truth))).toMatch(message);
});
