import { expect, test } from 'vitest';
import { observationLines, readObservations } from '../../files/observations.js';
import { readTruthTable } from '../../files/truth-table.js';
import type { Observation } from '../../protocol/observation.js';
import { fileOf, refusal } from '../support/files.js';

const HEADER = 'id,camera,enter,leave';
const fromCsv = (text: string) => readObservations(fileOf('o.csv', text));
const line = (fields: object) =>
  `${JSON.stringify({ id: 'a', camera: 'c', enter: 1, leave: 2, ...fields })}\n`;

test('what is written reads back exactly', () => {
  const observations: Observation[] = [
    {
      ...{ id: 'a', camera: 'c', enter: 0.1 + 0.2, leave: 2 },
      enterBox: [0.1, 0.2, 0.3, 0.4],
      leaveVelocity: [-0.1, 0],
      appearance: { descriptor: 'stripes-1', values: Float32Array.of(1 / 3, -2) },
      histograms: new Float32Array(6).fill(1),
    },
    {
      ...{ id: 'b', camera: 'c', enter: 3, leave: 3 },
      appearance: { descriptor: 'embedding', values: Float32Array.of(1 / 3, 0.1) },
    },
  ];
  expect(readObservations(fileOf('o', [...observationLines(observations)].join('')))).toEqual(observations);
});

test.each([
  '2025-03-01T08:30:12.5Z',
  '2025-03-01T09:30:12.500+01:00',
  '2025-03-01 14:00:12.5+0530',
  '2025-02-28T23:30:12.5-09',
  '20250301T083012.5Z',
  '"2025-03-01T08:30:12,5Z"',
  '2025-03-01 08:30:12.5',
])('%s is one instant', (time) => {
  const [{ enter }] = fromCsv(`${HEADER}\na,c,${time},${time}\n`);
  expect(enter).toBe(Date.UTC(2025, 2, 1, 8, 30, 12, 500) / 1000);
});

test.each([
  `${HEADER},enterBox\na,c,1,2,"[0.1, 0.2, 0.3, 0.4]"`,
  `${HEADER},enter_box\na,c,1,2,0.1 0.2 0.3 0.4`,
  'id;camera;enter;leave;Enter Box\na;c;1;2;[0,1 0,2 0,3 0,4]',
  `${HEADER},enterBox.h,enterBox.w,enterBox.x,enterBox.y\na,c,1,2,0.4,0.3,0.1,0.2`,
  `${HEADER},enterBox0,enterBox1,enterBox2,enterBox3,remark\na,c,1,2,0.1,0.2,0.3,0.4,mine`,
  JSON.stringify([{ ID: 'a', camera: 'c', enter: '1', leave: 2, enterBox: [0.1, 0.2, 0.3, 0.4] }], null, 2),
])('reads the box in %j', (text) => {
  expect(fromCsv(text)).toEqual([
    { id: 'a', camera: 'c', enter: 1, leave: 2, enterBox: [0.1, 0.2, 0.3, 0.4] },
  ]);
});

test("a file's other numbers decide what 1.234 means", () => {
  const leaveWith = (other: string) => fromCsv(`id;camera;enter;leave\na;c;0;1.234\nb;c;1;${other}`)[0].leave;
  expect(leaveWith('2.5')).toBe(1.234);
  expect(leaveWith('2.000,5')).toBe(1234);
  expect(refusal(() => leaveWith('2,5'))).toMatch(/line 2: .*could mean 1.234 or 1234/);
});

test.each([
  ['id,camra,enter,leave\n', /line 1: .*Did you mean "camera" by "camra"/],
  [
    '\ntrack,cam,start,end\n7,c,1,2',
    /line 2: expected a header, but found "track,cam,start,end".*id, camera/,
  ],
  [`${HEADER},embeding\n`, /line 1: unknown key "embeding". Did you mean "embedding"/],
  [`${HEADER},Enter\na,c,1,2,3`, /"enter" is given twice/],
  [`${HEADER}\na,c,1,5,2,5`, /line 2: there are 6 cells .*decimal comma/],
  [`${HEADER}\na,"c,1,2\nb,c,1,2`, /line 2: a quoted cell is not closed/],
  [`${HEADER}\n\n\na,c,01/02/2025 10:00,01/02/2025 10:01`, /line 4: enter is "01\/02\/2025 10:00".*ISO 8601/],
  [`${HEADER}\na,c,2025-02-30T10:00Z,2`, /line 2: enter is "2025-02-30/],
  [`${HEADER}\na,c,2025-03-01T10:00Z,2025-03-01T11:00`, /line 2: leave is a date with no time zone/],
  [line({ enter: 1740817812500 }), /line 1: .*milliseconds/],
  [line({ leave: 0 }), /line 1: leave is 1 s before enter/],
  [line({}) + line({}), /line 2: the id "a" is also on line 1/],
  [line({ enterBox: [10, 20, 30, 80] }), /enterBox seems to be in pixels/],
  [line({ leaveBox: [0, 0, 0, 1] }), /leaveBox has no size/],
  [line({ leavBox: [0, 0, 1, 1] }), /Did you mean "leaveBox"/],
  [line({ embedding: [1] }) + line({ id: 'b', embedding: [1, 2] }), /line 2: .*2 numbers here and 1 above/],
  [line({}) + line({ id: 'b' }).slice(0, 20), /line 2: the observation stops short/],
])('refuses %j', (text, message) => {
  expect(refusal(() => fromCsv(text))).toMatch(message);
});

test('a camera that the site lacks is named, with the one that was meant', () => {
  const path = fileOf('o.jsonl', line({ camera: 'wset' }));
  expect(refusal(() => readObservations(path, { cameras: { west: {} } }))).toMatch(
    /line 1: the site has no camera "wset". Did you mean "west"/,
  );
});

test('a name that shares nothing with the wrong one is not suggested', () => {
  const message = refusal(() => readObservations(fileOf('o.jsonl', line({})), { cameras: { a: {}, b: {} } }));
  expect(message).toMatch(/no camera "c"/);
  expect(message).not.toMatch(/Did you mean/);
});

test('an empty scene is no error', () => {
  expect([fromCsv(`${HEADER}\n`), fromCsv('[]')]).toEqual([[], []]);
});

test.each(['', '\uFEFF \r\n', '# exported at noon\n'])('%j is an export that failed', (text) => {
  expect(refusal(() => fromCsv(text))).toMatch(/o.csv: the file is empty/);
});

test('a truth table may not give one observation two people', () => {
  const path = fileOf('t.csv', 'observation,person\na,p\na,p\na,q\n');
  expect(refusal(() => readTruthTable(path))).toMatch(/line 4: "a" is "q" here and "p" above/);
});
