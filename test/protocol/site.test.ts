import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { createSite, loadSite } from '../../files/load-site.js';
import { fileOf, refusal } from '../support/files.js';

const load = (text: string) => loadSite(fileOf('site.yaml', text));
const CAMERAS = 'name: s\ncameras:\n  west: {}\n  east: {}\n';
const withEdge = (edge: string) => `${CAMERAS}edges:\n  - ${edge}\n`;
const SITE = withEdge('{ between: [west, east], travelSeconds: 1.5 }');

test('a site keeps its folder, and its variables unexpanded', () => {
  const path = fileOf('site.yaml', 'name: s\ncameras:\n  a: { source: "rtsp://${LOGIN}@cam" }');
  expect(loadSite(path)).toMatchObject({
    folder: dirname(path),
    cameras: { a: { source: 'rtsp://${LOGIN}@cam' } },
    edges: [],
  });
});

const asJson = JSON.stringify(
  { name: 's', cameras: { west: {}, east: {} }, edges: [{ between: ['west', 'east'], travelSeconds: 1.5 }] },
  null,
  2,
);

test.each([
  ['other key case', SITE.replace('cameras', 'Cameras').replace('travelSeconds', 'travel_seconds')],
  ['a decimal comma', withEdge('between: [west, east]\n    travelSeconds: 1,5')],
  ['a decimal comma in braces', SITE.replace('1.5', '1,5')],
  ['tabs', SITE.replace(/^ {2}/gm, '\t')],
  ['no-break spaces', SITE.replaceAll(' ', '\u00a0')],
  ['cameras with no settings', SITE.replaceAll(' {}', '')],
  ['an edge given both ways', `${SITE}  - { between: [east, west], travelSeconds: 1.5 }`],
  ['JSON', asJson],
  ['JSON under a comment', `// saved at 10:00\n${asJson}`],
  ['JSON with a trailing comma', asJson.replace('1.5', '1.5,')],
])('reads the same with %s', (_, text) => {
  expect(load(text)).toMatchObject(JSON.parse(asJson));
});

test('a name that looks like a number or a truth value keeps its spelling', () => {
  const site = load('name: 2025\ncameras: { 01: {}, true: {} }\nedges: [{ between: [01, true] }]');
  expect([site.name, site.edges[0].between]).toEqual(['2025', ['01', 'true']]);
});

test('quoted text is left as it is', () => {
  const source = 'a:\u00a0b: 1,5, c.mp4';
  expect(load(`name: s\ncameras:\n  a: { source: "${source}" }`).cameras.a.source).toBe(source);
});

test.each(['2025-03-01T09:00:00+01:00', '2025-03-01 09:00+0100'])('a start may be %s', (start) => {
  const { cameras } = load(`name: s\ncameras:\n  a:\n    start: ${start}`);
  expect(Date.parse(cameras.a.start as string)).toBe(Date.UTC(2025, 2, 1, 8));
});

test.each([
  [SITE.replace('cameras', 'camreas'), /^[^\n]*line 2: camreas: unknown key. Did you mean "cameras"\?$/],
  [SITE.replace('travelSeconds', 'travelSecs'), /line 6: edges\[0\].travelSecs: .*"travelSeconds"/],
  [SITE.replace('{}', '{ sorce: a.mp4 }'), /line 3: cameras.west.sorce: .*Did you mean "source"/],
  [`${SITE}linking: { energy: quadratik }`, /line 7: linking.energy: .*Did you mean "quadratic"/],
  [withEdge('{ between: [west, eats] }'), /line 6: .*no camera "eats". Did you mean "east"/],
  [`${SITE}  - { between: [east, west], travelSeconds: 9 }`, /line 7: .*already joined/],
  [SITE.replace('1.5', '1,500'), /"1,500" could be a fraction or a whole number/],
  [SITE.replace('{}', '{ start: 2025-03-01T09:00:00 }'), /line 3: .*with its zone/],
  [`${CAMERAS}  west: {}`, /line 5: "west" is given twice/],
  [`${CAMERAS}  West: {}`, /line 5: .*only in case/],
  [`tracker jpda\n${SITE}`, /line 1: /],
  [`version: 2\n${SITE}`, /reads version 1, not 2/],
  [asJson.slice(0, -9), /stops short/],
  ['name: s\ncameras: {}', /there are none/],
  ['', /the file is empty/],
])('refuses %j', (text, message) => {
  expect(refusal(() => load(text))).toMatch(message);
});

test('a fault in the syntax does not quote a password', () => {
  const message = refusal(() => load('name: s\ncameras:\n  a: { source: "rtsp://me:hunter2@cam }\n'));
  expect(message).toMatch(/line \d/);
  expect(message).not.toContain('hunter2');
});

test.each(['west door', 'Café', '入口', '=1-1', '<img src=x>', 'constructor', '$SYS'])(
  'a camera may be called %s',
  (name) => {
    expect(Object.keys(createSite({ name: 's', cameras: { [name]: {} } }).cameras)).toEqual([name]);
  },
);

test.each(['a/b', 'a\\b', 'a+b', '#1', '..', '', 'a\nb', 'é'.repeat(51)])('%j is refused by name', (name) => {
  const quoted = JSON.stringify(name);
  expect(refusal(() => createSite({ name: 's', cameras: { [name]: {} } }))).toContain(
    `${quoted} cannot name a camera`,
  );
  expect(refusal(() => createSite({ name, cameras: { a: {} } }))).toContain(`${quoted} cannot name a site`);
});
