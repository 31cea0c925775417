import { expect, test } from 'vitest';
import { parseDetectionMessage } from '../../agent/video/detection-message.js';
import { loadSite } from '../../files/load-site.js';
import { readObservations } from '../../files/observations.js';
import { readProblem } from '../../files/problem.js';
import { readTruthTable } from '../../files/truth-table.js';
import { fileOf, refusal } from '../support/files.js';
import { readAll } from '../support/video.js';

const camerasOf = (text: string, name = 'site.yaml') => loadSite(fileOf(name, text)).cameras;

test.each([
  '  west:\n\tsource: w.mp4\n    fps: 5',
  '  west:\n\tsource: w.mp4\n\tfps: 5',
  '\twest:\n    source: w.mp4\n    fps: 5',
  '    west:\n        source: w.mp4\n\tfps: 5',
  '  west:\n  \tsource: w.mp4\n    fps: 5',
])('a tab among spaces is read where only one width fits: %j', (camera) => {
  expect(camerasOf(`name: s\ncameras:\n${camera}\n`)).toEqual({ west: { source: 'w.mp4', fps: 5 } });
});

test.each([
  ['  west:\n\tdetector:\n', /line 4: a tab indents this line.*spaces/],
  ['  west:\n\tsourse: w.mp4\n    fps: 5', /line 4: .*Did you mean "source"/],
])('%j is refused for its own fault', (camera, message) => {
  expect(refusal(() => camerasOf(`name: s\ncameras:\n${camera}`))).toMatch(message);
});

test.each([
  '// costs\n// from the lobby\n{ "virtualCost": 3, "cameras": ["a", "b//c"], "links": [[0, 1, 1.5]] }',
  '{ /* a "quote" and\n a } */ "virtualCost": 3, // each\n"cameras": ["a", "b//c"], # two\n"links": [[0, 1, 1.5],], }',
  'Lobby costs\n{ "virtualCost": "3", "cameras": ["a", "b//c"], "links": [["0", " 1", "1,5"]] }',
])('reads the problem %j', (text) => {
  expect(readProblem(fileOf('p.json', text))).toEqual({
    virtualCost: 3,
    cameras: ['a', 'b//c'],
    links: [[0, 1, 1.5]],
    pairs: [],
  });
});

test.each([
  ['{ "virtualCost": 3,\n "cameras": ["a"]\n "links": [] }', /line \d: this is not valid JSON/],
  ['{ "virtualCost": 3, "cameras": ["a", "b"], "links": [["a", 1, 2]] }', /index "a" is not a whole number/],
  ['', /the file is empty/],
])('refuses the problem %j', (text, message) => {
  expect(refusal(() => readProblem(fileOf('p.json', text)))).toMatch(message);
});

test('sites, observations and detections may have comments and quoted numbers too', () => {
  const site = '{ "name": "s", // shop\n "cameras": { "west": { "source": "rtsp://cam/#1", "fps": "5" } } }';
  expect(camerasOf(site, 'site.json')).toEqual({ west: { source: 'rtsp://cam/#1', fps: 5 } });
  const rows = `/* one { */ [\n{ "id": "a", // it's }\n"camera": "c", "enter": "1", "leave": 2, "embedding": ["0.5"], }, // end\n]`;
  expect(readObservations(fileOf('o.json', rows))).toMatchObject([
    { id: 'a', enter: 1, appearance: { values: Float32Array.of(0.5) } },
  ]);
  expect(parseDetectionMessage('{"time":"2","width":"9","height":9,"boxes":[["1",2,3,4]]} // one')).toEqual({
    time: 2,
    width: 9,
    height: 9,
    boxes: [[1, 2, 3, 4]],
  });
});

test('a setting that is a number or a word is read in quotes, and in any case', () => {
  const cameras = camerasOf(
    'name: s\ncameras:\n  a: { detector: { fps: "2,5" } }\n  b: { detector: { fps: All } }',
  );
  expect([cameras.a.detector?.fps, cameras.b.detector?.fps]).toEqual([2.5, 'all']);
});

test('a file of detections may be a list', async () => {
  const frames = [1, 2].map((time) => ({ time, width: 9, height: 9, boxes: [] }));
  const read = await readAll({ detections: fileOf('d.json', JSON.stringify(frames, null, 2)) });
  expect(read.frames.map(({ timeSeconds }) => timeSeconds)).toEqual([1, 2]);
});

test('rows that sorting has put above the header are not lost in silence', () => {
  const sorted = 'Exported,by,our,recorder\na,c,1,2\nid,camera,enter,leave\nz,c,3,4\n';
  expect(readObservations(fileOf('o.csv', sorted)).map(({ id }) => id)).toEqual(['a', 'z']);
  const warnings: string[] = [];
  readTruthTable(fileOf('t.csv', 'Truth\na,p\nb,p\nobservation,person\nz,p\n'), (text) =>
    warnings.push(text),
  );
  expect(warnings).toEqual([expect.stringMatching(/2 rows above the header, from line 2/)]);
});

test.each([
  ['*.mp4', '*.mp4'],
  ['**/door-*.ts', '**/door-*.ts'],
  ['[a.mp4, *.ts]', 'a.mp4\n*.ts'],
  ['20250301', '20250301'],
  ['007', '007'],
])('the source %s needs no quotes', (written, source) => {
  expect(camerasOf(`name: s\ncameras:\n  west:\n    source: ${written}\n`)).toEqual({ west: { source } });
});

test('an alias is no pattern', () => {
  const text = 'name: s\ncameras:\n  a: { source: &a.b a.mp4 }\n  b: { source: *a.b }\n';
  expect(camerasOf(text).b).toEqual({ source: 'a.mp4' });
});
