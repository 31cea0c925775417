import { expect, test } from 'vitest';
import { formatMot, readMot, readSequenceInfo } from '../../files/mot.js';
import { fileOf, refusal } from '../support/files.js';

const read = (text: string) => readMot(fileOf('boxes.txt', text), { frameCount: 10 });
const GOOD = '1,1,5,5,10,20\n';

test.each([
  [`${GOOD}2,1,5,5,10,20\n\n1,1,9,9,10,20`, /line 4: id 1 is repeated in frame 1; it is also on line 1/],
  [`${GOOD}11,1,5,5,10,20`, /line 2: frame 11 is past the sequence's end, frame 10/],
  [`Title\n${GOOD}2,1,5,5,0,20`, /line 3: the box has no size/],
  [`${GOOD}2,1,5,5,10,-3`, /line 2: the box has no size/],
  ['0,1,5,5,10,20', /line 1: .*count from 1/],
  ['1,1.5,5,5,10,20', /line 1: the id is 1.5/],
  ['1,1,5,5,NaN,20', /line 1: width is "NaN"/],
  [`${GOOD}2,1,5`, /line 2: the row has 3 values/],
  [`${GOOD}2,1,5,5,5,10,20`, /line 2: .*write decimals with a point/],
  [`#DIV/0!,1,5,5,10,20\n${GOOD}`, /line 1: frame is "#DIV\/0!"/],
  [`${GOOD}#N/A,1,5,5,10,20`, /line 2: frame is "#N\/A"/],
  [`${GOOD}####,1,5,5,10,20`, /line 2: frame is "####"/],
  [`frame,id,x1,y1,x2,y2\n${GOOD}`, /line 1: .*corners/],
  ['observation,person\na,b', /line 1: this is not a MOT file/],
])('refuses %j', (text, message) => {
  expect(refusal(() => read(text))).toMatch(message);
});

test('skips comments, and follows a header in any order', () => {
  expect(read('# a note\nid frame w h x y\n7 2 10 20 3 4\n#7 3 10 20 3 4\n')).toEqual([
    { frame: 2, id: 7, left: 3, top: 4, width: 10, height: 20, score: 1 },
  ]);
});

test('detections share an id and may score outside 0 to 1', () => {
  expect(read('1,-1,5,5,10,20,-0.5\n1,-1,9,5,10,20,4.6').map(({ score }) => score)).toEqual([4.6, -0.5]);
});

test('column 8 is a class only if it is one in every row', () => {
  const classesOf = (text: string) => read(text).map(({ classId }) => classId);
  expect(classesOf('1,1,5,5,10,20,1,1,1\n1,2,5,5,10,20,0,7,0.5')).toEqual([1, 7]);
  expect(classesOf('1,1,5,5,10,20,1,7,1,0\n1,2,5,5,10,20,1,4.48,5.5,0')).toEqual([undefined, undefined]);
});

test('writes sorted rows, and never a box that rounds to no size', () => {
  const box = { id: 3, left: 1.234, top: 2, width: 0.001, height: 9 };
  expect(formatMot([2, 1].map((frame) => ({ frame, ...box })))).toBe(
    '1,3,1.23,2,0.01,9,1,-1,-1,-1\n2,3,1.23,2,0.01,9,1,-1,-1,-1\n',
  );
});

const info = (lines: string) =>
  readSequenceInfo(
    fileOf('seqinfo.ini', `[sequence]\nIMWIDTH = 1,920\nimHeight: 1080\nseqLength=9\n${lines}`),
  );

test.each([
  ['frameRate=29,97', 29.97],
  ['framerate = "25" ; measured', 25],
  ['frameRate=30000/1001', 30000 / 1001],
])('seqinfo.ini reads %s', (text, framesPerSecond) => {
  expect(info(text)).toMatchObject({ framesPerSecond, widthPx: 1920, heightPx: 1080, frameCount: 9 });
});

test.each([
  ['', /frameRate is missing/],
  ['framRate=7', /line 5: .*Did you mean "frameRate"/],
  ['frameRate=0', /line 5: frameRate is "0"/],
  ['frameRate=7\nframeRate=8', /line 6: .*also on line 5/],
])('seqinfo.ini refuses %j', (text, message) => {
  expect(refusal(() => info(text))).toMatch(message);
});
