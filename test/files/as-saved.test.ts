import { describe, expect, test } from 'vitest';
import { readIdentities } from '../../files/identities.js';
import { readMot, readSequenceInfo } from '../../files/mot.js';
import { readObservations } from '../../files/observations.js';
import { readTruthTable } from '../../files/truth-table.js';
import { loadSite } from '../../files/load-site.js';
import { fileOf, refusal } from '../support/files.js';

type Change = (text: string) => string | Buffer;

const utf32 = (text: string) => Buffer.from(Uint32Array.from(text, (c) => c.codePointAt(0)!).buffer);

const ANY_TEXT: Record<string, Change> = {
  'no change': (text) => text,
  'a byte-order mark': (text) => `\uFEFF${text}`,
  'UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
  'UTF-32': (text) => utf32(`\uFEFF${text}`),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'no last newline': (text) => text.trimEnd(),
  'empty rows': (text) => `\n${text.replaceAll('\n', '\n\n')}`,
  'trailing spaces': (text) => text.replaceAll('\n', '  \n'),
  'a title': (text) => `Export of 1 March, north site\n\n${text}`,
  'a code fence': (text) => `\`\`\`text\n${text}\`\`\`\n`,
  'decomposed accents': (text) => text.normalize('NFD'),
};

const semicolons = (text: string) => text.replaceAll(',', ';');
const decimalCommas = (text: string) => text.replace(/(\d)\.(\d)/g, '$1,$2');
const eachCell = (change: (cell: string) => string) => (text: string) => text.replace(/[^,\n]+/g, change);

const ANY_TABLE: Record<string, Change> = {
  semicolons,
  'semicolons and decimal commas': (text) => decimalCommas(semicolons(text)),
  'quoted decimal commas': eachCell((cell) => `"${decimalCommas(cell)}"`),
  tabs: (text) => text.replaceAll(',', '\t'),
  'spaces around cells': eachCell((cell) => ` ${cell} `),
  'a capital header': (text) => text.replace(/.*/, (header) => header.toUpperCase()),
  'rows of empty cells': (text) => text.replaceAll('\n', '\n,,,\n'),
  'empty columns at the end': (text) => text.replaceAll('\n', ',,\n'),
  "Excel's separator line": (text) => `sep=;\n${semicolons(text)}`,
  'rows in reverse': (text) => {
    const lines = text.trimEnd().split('\n');
    const header = /^\d/.test(text) ? [] : lines.splice(0, 1);
    return [...header, ...lines.reverse()].join('\n');
  },
  'everything at once': (text) =>
    Buffer.from(`\uFEFFList;;\n;;\n${decimalCommas(semicolons(text))}`.replaceAll('\n', '\r\n'), 'utf16le'),
};

const observations = [
  { id: 'a', camera: 'café', enter: 0.5, leave: 2.125 },
  { id: 'b', camera: 'west door', enter: 3, leave: 1200.5 },
];
const boxes = [
  { frame: 1, id: 7, left: 10.5, top: -2, width: 31.125, height: 80, score: 0.9 },
  { frame: 2, id: 7, left: 12, top: 4.25, width: 30, height: 81, score: 1 },
];
const motRows = '1,7,10.5,-2,31.125,80,0.9,-1,-1,-1\n2,7,12,4.25,30,81,1,-1,-1,-1\n';

const KINDS = [
  {
    name: 'observations.csv',
    read: readObservations,
    text: 'id,camera,enter,leave\na,café,0.5,2.125\nb,west door,3,1200.5\n',
    expected: observations,
  },
  {
    name: 'observations.jsonl',
    read: readObservations,
    text: observations.map((observation) => `${JSON.stringify(observation)}\n`).join(''),
    expected: observations,
  },
  {
    name: 'truth.csv',
    read: (path: string) => [...readTruthTable(path)].flat(),
    text: 'observation,person\na,Zoë\nb,007\n',
    expected: ['a', 'Zoë', 'b', '007'],
  },
  {
    name: 'identities.csv',
    read: readIdentities,
    text: 'observation,camera,enter,leave,identity,previous\na,café,0.5,2.125,a,\nb,west door,3,1200.5,a,a\n',
    expected: observations.map(({ id, ...observation }, i) => ({
      ...{ observation: id, identity: 'a', previous: i ? 'a' : null },
      ...observation,
    })),
  },
  { name: 'mot.csv', read: readMot, text: motRows, expected: boxes },
  {
    name: 'mot-with-header.csv',
    read: readMot,
    text: `frame,id,bb_left,bb_top,bb_width,bb_height,conf,x,y,z\n${motRows}`,
    expected: boxes,
  },
  {
    name: 'seqinfo.ini',
    read: (path: string) => Object.values(readSequenceInfo(path)),
    text: '[Sequence]\nname=hall\nframeRate=7.5\nseqLength=90\nimWidth=640\nimHeight=480\n',
    expected: ['hall', 7.5, 90, 640, 480, 'img1', '.jpg'],
  },
  {
    name: 'site.yaml',
    read: (path: string) => [loadSite(path).cameras, loadSite(path).edges],
    text: 'name: s\ncameras:\n  café: {}\n  b: { fps: 7.5 }\nedges:\n  - { between: [café, b] }\n',
    expected: [{ café: {}, b: { fps: 7.5 } }, [{ between: ['café', 'b'] }]],
  },
];

describe.each(KINDS)('$name', ({ name, read, text, expected }) => {
  const changes = { ...ANY_TEXT, ...(name.endsWith('.csv') ? ANY_TABLE : {}) };

  test.each(Object.keys(changes))('reads the same with %s', (change) => {
    expect(read(fileOf(name, changes[change](text)))).toEqual(expected);
  });

  test.each([
    ['a code page', Buffer.from(`# caf\xe9\n${text}`, 'latin1'), /line 1: the text is not UTF-8/],
    ['a workbook', Buffer.from('PK\x03\x04rest'), /workbook.*Save the sheet as CSV/],
    ['binary data', Buffer.from([1, 2, 3, 4, 5, 6, 0, 0, 7, 8]), /binary data/],
    ['half a UTF-16 character', Buffer.from(`\uFEFF${text}`, 'utf16le').subarray(0, -1), /cut short/],
  ])('names %s', (_, bytes, cause) => {
    expect(refusal(() => read(fileOf(name, bytes)))).toMatch(cause);
  });
});
