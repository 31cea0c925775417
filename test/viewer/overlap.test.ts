import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { proofLines } from '../../cli/proof.js';
import { withAlongside } from '../../files/identities.js';
import { createSite } from '../../files/load-site.js';
import { type Outcome, summarise } from '../../files/summarise.js';
import type { FloorMap } from '../../protocol/floor-map.js';
import { snapshotOfRun } from '../../viewer/finished-run.js';
import { LiveSite } from '../../viewer/live/live-site.js';
import { verdictOf } from '../../viewer/page/proof.js';
import { countPeople, observationsInView, openScene, updateScene } from '../../viewer/page/scene.js';
import { renderReport } from '../../viewer/report.js';
import { fileOf } from '../support/files.js';
import { openPage, openTab, shows, textsOf } from './browser.js';
import { eventOf, statusOf } from './messages.js';

const site = createSite({
  name: 'hall',
  cameras: { a: {}, b: {}, c: {} },
  edges: [{ between: ['a', 'b'] }, { between: ['b', 'c'] }],
});
const same = [1, 0, 0, 0, 1, 0, 0, 0, 1];
const map: FloorMap = {
  ...{ cameras: ['a', 'b'], toGround: [same, same], offsetSeconds: 0.5, noise: 1 },
  ...{ source: 'learnt', walks: 9, share: 0.8, error: 0.1 },
};
const rows = withAlongside([
  { observation: 'a1', camera: 'a', enter: 0, leave: 20, identity: 'a1', previous: null },
  { observation: 'b1', camera: 'b', enter: 5, leave: 30, identity: 'a1', previous: null, alongside: 'a1' },
  { observation: 'c1', camera: 'c', enter: 40, leave: 90, identity: 'a1', previous: 'b1' },
]);
const solved = { rows, energy: -9, lowerBound: -9, optimal: true, rounds: 3, messages: 9, bytes: 900 };
const summaryOf = (grouping: Partial<Outcome['grouping']>, mode: Outcome['mode'] = 'batch') =>
  summarise(site, {
    ...solved,
    mode,
    grouping: { energy: -4, lowerBound: -5, maps: [], unmapped: [], ...grouping },
  });

test('a report shows the overlap, and counts a person in two views once', async (context) => {
  const html = renderReport({ rows, summary: summaryOf({ maps: [map] }) });
  const page = await openPage(context, pathToFileURL(fileOf('report.html', html)).href);
  await openTab(page, 'People');
  await shows(page, '.people .route', ['a + b › c']);
  await page.locator('.people button').click();
  await shows(page, '.journey .route', [
    'first seen, in view for 20 s, also seen by b',
    'alongside a, in view for 25 s',
    'after 10 s, in view for 50 s',
  ]);
  await openTab(page, 'Cameras');
  await shows(page, 'tbody td:nth-child(5)', ['1', '0', '0']);
  await openTab(page, 'Learnt');
  await shows(page, '.overlaps tbody tr', ['a + b learnt 9 80%']);
  await page.locator('.overlaps tbody tr').click();
  expect(await textsOf(page, '.facts dd')).toEqual(['learnt', '9', '80%', '10% of height', '0.5 s']);
  await openTab(page, 'Solver');
  expect(await page.locator('.panel').innerText()).toMatch(
    /^Not proven optimal.*about the costs, not the people/,
  );
});

test('the page and the commands claim a proof only where the summary has one', () => {
  const claims = (summary: ReturnType<typeof summaryOf>) =>
    [verdictOf(openScene(snapshotOfRun({ rows, summary }))), proofLines(summary).join(' ')].map((text) =>
      /(?<!not )proven optimal/i.test(text),
    );
  expect(claims(summaryOf({}))).toEqual([true, true]);
  expect(proofLines(summaryOf({})).join()).toContain('does not prove who is who');
  for (const summary of [
    summaryOf({ maps: [map] }),
    summaryOf({ unmapped: [['a', 'b']] }),
    summaryOf({ maps: [map] }, 'online'),
  ])
    expect(claims(summary)).toEqual([false, false]);
});

test('live, overlaps follow the statuses, and a person in two views is one person in view', () => {
  const live = new LiveSite(site, { clock: () => 1.8e9 });
  let scene = openScene(live.snapshot());
  const follow = () => (scene = updateScene(scene, live.takeUpdate(true)));
  live.learnt({ version: 1, camera: 'a', learnt: { overlaps: [map] } });
  expect(follow().overlaps).toMatchObject([{ cameras: ['a', 'b'], fit: { walks: 9 } }]);
  const feed = { peopleInView: 1 };
  live.status(
    statusOf('a', {
      feed,
      peer: {
        overlaps: [],
        unmapped: [
          ['a', 'b'],
          ['a', 'nowhere'],
        ],
      },
    }),
  );
  live.status(statusOf('b', { feed }));
  expect(follow().overlaps).toEqual([{ cameras: ['a', 'b'] }]);
  expect(live.takeUpdate(true).overlaps).toBeUndefined();

  live.identity(eventOf('a1', 'a', 1.8e9 - 6));
  live.identity(eventOf('b1', 'b', 1.8e9 - 5, { state: 'provisional' }));
  expect(countPeople(observationsInView(follow()))).toBe(2);
  live.identity(eventOf('b1', 'b', 1.8e9 - 5, { identity: 'a1', alongside: 'a1', alongsideCamera: 'a' }));
  expect(countPeople(observationsInView(follow()))).toBe(1);
  expect(scene.index.totals.cameras.map(([, { firstSeen }]) => firstSeen)).toEqual([1, 0]);
});
