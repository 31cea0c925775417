import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { walkedGrid } from '../../bench/walked-grid.js';
import { summarise } from '../../files/summarise.js';
import type { IdentityRow } from '../../protocol/observation.js';
import { createSite } from '../../files/load-site.js';
import { startEmbeddedBroker } from '../../protocol/transport/embedded-broker.js';
import { renderReport } from '../../viewer/report.js';
import { baton } from '../support/baton.js';
import { fileOf, folderOf } from '../support/files.js';
import { closedAfterTest, eventually } from '../support/network.js';
import {
  download,
  HTML_CAMERA,
  HTML_OBSERVATION,
  openPage,
  openTab,
  pixelsOf,
  shows,
  startView,
  textsOf,
} from './browser.js';

const FORMULA_CAMERA = '=1-1 café';
const site = createSite({
  name: '<b>mall',
  cameras: { door: {}, [HTML_CAMERA]: {}, [FORMULA_CAMERA]: {} },
  edges: [{ between: ['door', HTML_CAMERA] }, { between: [HTML_CAMERA, FORMULA_CAMERA] }],
});
const row = (
  observation: string,
  camera: string,
  enter: number,
  identity = observation,
  previous: string | null = null,
) => ({ observation, camera, enter, leave: enter + 10, identity, previous }) satisfies IdentityRow;
const rows = [
  row('ann', 'door', 0),
  row('ann-2', HTML_CAMERA, 30, 'ann', 'ann'),
  row('ann-3', FORMULA_CAMERA, 70, 'ann', 'ann-2'),
  row(HTML_OBSERVATION, 'door', 100),
  row('@next', HTML_CAMERA, 140, HTML_OBSERVATION, HTML_OBSERVATION),
  row('cy', FORMULA_CAMERA, 190),
];
const solved = { energy: -10, lowerBound: -12.5, optimal: false, rounds: 3, messages: 9, bytes: 900 };
const notices = [{ level: 'warn' as const, camera: 'door', text: '<b>dark' }];
const summary = summarise(site, { ...solved, rows, mode: 'batch', notices });

const reportUrl = (run: Parameters<typeof renderReport>[0]) =>
  pathToFileURL(fileOf('report.html', renderReport(run))).href;

test('a report stands alone, shows names as text, and finds a journey by identity, camera or time', async (context) => {
  const page = await openPage(context, reportUrl({ rows, summary }), { offline: true });
  expect(await page.title()).toBe('<b>mall · Baton');
  await shows(page, '.badge', ['Finished run']);
  await shows(page, '.figure strong', ['1', '3', '50 s', '3']);
  await shows(page, '.trouble button', ['door: <b>dark']);
  await openTab(page, 'People');
  await shows(page, '.lane', ['door', HTML_CAMERA, FORMULA_CAMERA]);
  const search = async (label: string, text: string, people: string[]) => {
    await page.getByLabel(label, { exact: true }).fill(text);
    await shows(page, '.people .person', people);
  };
  await search('Identity', '@NEXT', [HTML_OBSERVATION]);
  await search('Identity', '', ['ann', HTML_OBSERVATION, 'cy']);
  await search('Time', '2:25', [HTML_OBSERVATION, 'cy', 'ann']);
  await search('Camera', 'café', ['cy', 'ann']);
  await shows(page, '.people .when', ['45 s later', '65 s earlier']);
  await search('Time', 'noon', ['ann', 'cy']);
  await shows(page, '.problem', ['Write a time like 0:03:20.']);

  await page.keyboard.press('Enter');
  await shows(page, '.journey li > button', [
    '0:00:00 door first seen, in view for 10 s final',
    `0:00:30 ${HTML_CAMERA} after 20 s, in view for 10 s final`,
    `0:01:10 ${FORMULA_CAMERA} after 30 s, in view for 10 s final`,
  ]);
  await openTab(page, 'Solver');
  expect(await page.locator('.panel').innerText()).toContain('Not proven optimal');
  await openTab(page, 'Notices');
  await shows(page, '.notices li', ['door: <b>dark']);
});

test("a person's colour lies in their cameras' lanes, and a replay walks them along the graph", async (context) => {
  const page = await openPage(context, reportUrl({ rows, summary }));
  await openTab(page, 'People');
  const lanes = await Promise.all((await page.locator('.lane').all()).map((lane) => lane.boundingBox()));
  const laneAt = ({ y }: { y: number }) =>
    lanes.findIndex((lane) => y >= lane!.y && y < lane!.y + lane!.height);
  const pixels = await pixelsOf(page, '.lanes canvas', HTML_OBSERVATION);
  expect(new Set(pixels.map(laneAt))).toEqual(new Set([0, 1]));
  expect(new Set((await pixelsOf(page, '.lanes canvas', 'cy')).map(laneAt))).toEqual(new Set([2]));

  const { x, y } = pixels.at(-1)!;
  await page.mouse.move(x, y);
  await shows(page, '.tip', [
    `${HTML_OBSERVATION} final ${HTML_CAMERA}, 0:02:20, for 10 s observation @next`,
  ]);
  await page.mouse.click(x, y);
  await shows(page, '.journey strong', ['door', HTML_CAMERA]);

  await page.locator('.journey button').first().click();
  await shows(page, '.graph .moment', ['at 0:01:45']);
  const walkerX = async () => (await pixelsOf(page, '.graph canvas + canvas', HTML_OBSERVATION))[0]?.x;
  const atDoorX = await walkerX();
  const [from, to] = [pixels[0].x, x];
  await page
    .locator('.axis')
    .click({ position: { x: (from + to) / 2 - (await page.locator('.axis').boundingBox())!.x, y: 5 } });
  await eventually(async () => expect(await walkerX()).toBeGreaterThan(atDoorX + 50));
  await page.getByLabel('Replay speed').selectOption('60');
  await page.getByText('Replay').click();
  await shows(page, '.graph .moment', ['at 0:03:20']);
  await shows(page, '.play', ['Replay']);
  expect(await walkerX()).toBeUndefined();
});

test('counts and flows export as CSV in which no name is a formula', async (context) => {
  const page = await openPage(context, reportUrl({ rows, summary }));
  const table = async (label?: string) =>
    Papa.parse((await download(page, label)).text, { skipEmptyLines: true, dynamicTyping: true }).data;
  await openTab(page, 'Cameras');
  expect(await table()).toEqual([
    'camera people observations provisional firstSeen handoversIn handoversOut returns meanStaySeconds'.split(
      ' ',
    ),
    ['door', 2, 2, 0, 2, 0, 2, 0, 10],
    [HTML_CAMERA, 2, 2, 0, 0, 2, 1, 0, 10],
    [`'${FORMULA_CAMERA}`, 2, 2, 0, 1, 1, 0, 0, 10],
  ]);
  expect((await table('By hour'))[1]).toEqual(['door', '0:00:00', 2, 2]);
  await openTab(page, 'Flows');
  expect((await table()).slice(1)).toEqual([
    ['door', HTML_CAMERA, 2, 0, 25],
    [HTML_CAMERA, `'${FORMULA_CAMERA}`, 1, 0, 30],
  ]);
  await page.getByLabel('Period').selectOption('range');
  await page.getByLabel('Zoom the timeline in').click();
  await shows(page, 'tbody tr', [`${HTML_CAMERA} ${FORMULA_CAMERA} 1 30 s`, `door ${HTML_CAMERA} 1 30 s`]);
});

test('baton view shows a simulated run as simulated, with its proof and what each edge has learnt', async (context) => {
  const scenario = {
    minutes: 20,
    cameras: { west: {}, east: {} },
    edges: [{ between: ['west', 'east'], travelSeconds: 40 }],
    walkers: { residents: 3, pauseChance: 0 },
  };
  const cwd = folderOf({ 'path.json': JSON.stringify({ name: 'path', ...scenario }) });
  expect((await baton(['sim', 'path.json', '--out', 'out'], { cwd })).status).toBe(0);
  const view = await startView([join(cwd, 'out')]);
  expect(readFileSync(join(cwd, 'out/report.html'), 'utf8')).toContain('<title>path (simulated)');

  const page = await openPage(context, view.url);
  expect(await page.title()).toBe('path (simulated) · Baton');
  await shows(page, '.badge', ['Simulated', 'Finished run']);
  await openTab(page, 'Solver');
  expect(await page.locator('.panel').innerText()).toMatch(/^Proven optimal/);
  await openTab(page, 'Learnt');
  const { name, text } = await download(page);
  expect(name).toBe('path-simulated-learnt.csv');
  const { data } = Papa.parse<Record<string, number>>(text, {
    header: true,
    skipEmptyLines: true,
    dynamicTyping: true,
  });
  expect(data).toMatchObject([
    { from: 'east', simulated: true },
    { from: 'west', simulated: true },
  ]);
  for (const { people, typicalSeconds, usualFromSeconds, usualUntilSeconds } of data) {
    expect(people).toBeGreaterThan(3);
    expect(Math.abs(typicalSeconds - 40)).toBeLessThan(8);
    expect(usualFromSeconds < typicalSeconds && typicalSeconds < usualUntilSeconds).toBe(true);
  }
  await page.locator('.graph .picture').click();
  await shows(
    page,
    '.passage h4',
    [/^west → east learnt/, /^east → west learnt/].map((start) => expect.stringMatching(start)),
  );
  expect(await view.kill('SIGINT')).toBe(0);

  const broker = closedAfterTest(await startEmbeddedBroker());
  const watching = await startView([join(cwd, 'out/site.yaml'), '--broker', broker.url]);
  expect(await (await fetch(watching.url)).text()).toContain('<title>path (simulated)');
});

test('a run in which nobody was seen says so', async (context) => {
  const page = await openPage(
    context,
    reportUrl({ rows: [], summary: summarise(site, { ...solved, rows: [], mode: 'online' }) }),
  );
  await shows(page, '.lanes .empty', ['Nobody was seen.']);
  for (const tab of await textsOf(page, '[role=tab]')) {
    await openTab(page, tab);
    expect(await page.locator('#app').innerText()).not.toMatch(/NaN|undefined|Infinity/);
  }
});

test('with 1,000 cameras and 30,000 observations the page stays small, and all of it can be reached', async (context) => {
  const run = walkedGrid(1000, 30_000);
  const page = await openPage(context, reportUrl(run));
  await shows(page, '.figure:nth-child(even) strong', ['6,000', '1,000']);
  for (const tab of ['Site', 'Cameras', 'Flows', 'People']) {
    await openTab(page, tab);
    expect(await page.locator('*').count()).toBeLessThan(1500);
  }
  await page.locator('.lanes').press('End');
  await eventually(async () =>
    expect((await textsOf(page, '.lane')).at(-1)).toBe(run.summary.cameras.at(-1)),
  );
  await page.getByLabel('Identity').fill('o29999');
  await page.keyboard.press('Enter');
  const cameras = run.rows.slice(-5).map(({ camera }) => camera);
  await shows(page, '.journey strong', cameras);
  await shows(page, '.lane', [...new Set(cameras)]);
  await openTab(page, 'Cameras');
  expect((await download(page)).text.trim().split('\n')).toHaveLength(1001);
});
