import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { createSite } from '../../files/load-site.js';
import { summarise } from '../../files/summarise.js';
import { snapshotOfRun } from '../../viewer/finished-run.js';
import { LiveSite } from '../../viewer/live/live-site.js';
import { peopleAt } from '../../viewer/page/floor/trails.js';
import { openScene } from '../../viewer/page/scene.js';
import { peopleNowIn, siteFactsOf } from '../../viewer/page/site-facts.js';
import { setTimeZone } from '../../viewer/page/times.js';
import { renderReport } from '../../viewer/report.js';
import { fileOf } from '../support/files.js';
import { HTML_CAMERA as HTML_ZONE, openPage, openTab, shows } from './browser.js';
import { eventOf, statusOf } from './messages.js';

const at = (iso: string) => Date.parse(iso) / 1000;
const START = at('2025-06-02T09:00:00+09:00');
/** Each picture shows the same floor of 10 m by 10 m, from above. */
const floor = [
  [0, 1, 0, 0],
  [1, 1, 10, 0],
  [1, 0, 10, 10],
  [0, 0, 0, 10],
];
const zones = {
  [HTML_ZONE]: [
    [0, 0],
    [0.5, 0],
    [0.5, 1],
    [0, 1],
  ],
};
const site = createSite({
  name: 'shop',
  timezone: 'Asia/Tokyo',
  cameras: { a: { floor, zones }, b: { floor, zones }, c: {} },
});

const row = (observation: string, camera: string, enter: number, leave: number, rest = {}) => ({
  ...{
    observation,
    camera,
    enter: START + enter,
    leave: START + leave,
    identity: observation,
    previous: null,
  },
  ...rest,
});
const rivals = [{ observation: 'bo', camera: 'a', confidence: 0.3 }];
const rows = [
  row('ann', 'a', 0, 100),
  row('ann-b', 'b', 0.5, 90, { identity: 'ann', alongside: 'ann', confidence: 0.7 }),
  row('bo', 'a', 80, 104),
  row('cy', 'a', 85, 95),
  row('ann-c', 'c', 110, 120, { identity: 'ann', previous: 'ann', confidence: 0.62, rivals }),
];
/** Ann walks east at 0.1 m a second, 5 m up the floor. */
const observations = rows.slice(0, 2).map(({ observation: id, camera, enter, leave }) => {
  const seconds = Array.from({ length: 5 * (leave - enter) }, (_, step) => step / 5);
  const path = Float64Array.from(
    seconds.flatMap((each) => [each, (enter - START + each) / 100 - 0.05, 0.3, 0.1, 0.2]),
  );
  return {
    id,
    camera,
    enter,
    leave,
    path,
    zoneStays: [{ zone: HTML_ZONE, from: 0, until: START + 50 - enter }],
  };
});
const effort = { energy: 0, lowerBound: 0, optimal: true, rounds: 1, messages: 1, bytes: 1 };
const run = { rows, observations, summary: summarise(site, { ...effort, rows, mode: 'batch' }) };

test("on a phone, the page opens on the site in the site's time, and a doubtful link can be reviewed", async (context) => {
  const url = pathToFileURL(fileOf('report.html', renderReport(run))).href;
  const page = await openPage(context, url, { viewport: { width: 360, height: 740 } });
  const overflowPx = () => page.evaluate('document.documentElement.scrollWidth - innerWidth');
  await shows(page, '.figure', [
    'MOST AT ONCE 3 at 09:01:25',
    'VISITS 3 the first at 09:00:00',
    'TIME SPENT 24 s by the median visit',
    'CAMERAS 3 no warnings',
  ]);
  await shows(page, '.routes li', ['a 2', 'a › c 1']);
  await shows(page, '.site tbody tr', [`${HTML_ZONE} zone 1 50 s`, 'a 3 24 s', 'b 1 90 s', 'c 1 10 s']);
  await shows(page, '.floor .moment', ['1 person at 2025-06-02 09:01:00']);
  expect(await overflowPx()).toBe(0);

  await shows(page, '.unsure li', ['ann a › c 62%', 'ann a + b 70%']);
  await page.locator('.unsure button').first().click();
  await shows(page, '.review .ends > *', [
    'a left 09:01:40',
    '62% the same person 10 s apart',
    'c entered 09:01:50',
  ]);
  await shows(page, '.rival', ['bo left a 6.0 s before 30%']);
  expect(await overflowPx()).toBe(0);
  await page.locator('.rival').click();
  await shows(page, '.panel h3', ['bo']);
  await openTab(page, 'Learnt');
  await shows(page, 'main h2', ['Network', 'Timeline']);
});

test('a report has a thinned trail in metres in place of each path, and one place for a person in two views', () => {
  const shown = snapshotOfRun(run).observations;
  expect(shown.flatMap(({ trail = [] }) => trail)).toHaveLength(2 * 3 * 40);
  expect(JSON.stringify(shown)).not.toContain('path');
  expect(peopleAt(shown, START + 33).map(({ at }) => at)).toEqual([[expect.closeTo(3.3, 1), 5]]);
});

test("live, today begins at the site's midnight, on a day of 25 hours too", () => {
  onTestFinished(() => void setTimeZone());
  const live = new LiveSite(
    { ...site, timezone: 'Europe/Berlin' },
    { clock: () => at('2025-10-26T23:50:00+01:00') },
  );
  live.identity(eventOf('yesterday', 'a', at('2025-10-25T23:59:00+02:00')));
  const early = eventOf('early', 'a', at('2025-10-26T00:01:00+02:00'));
  live.observation({ ...early, id: 'early', zoneStays: [{ zone: HTML_ZONE, from: 1, until: 4 }] });
  live.identity(early);
  live.identity(eventOf('late', 'b', at('2025-10-26T23:49:00+01:00')));
  live.status(statusOf('a', { feed: { peopleInZones: { [HTML_ZONE]: 2 } } }));
  const scene = openScene(live.snapshot());
  const { visits, places } = siteFactsOf(scene);
  expect(visits.map(({ identity }) => identity)).toEqual(['early', 'late']);
  expect(places[0]).toEqual({ name: HTML_ZONE, isZone: true, people: 1, medianSeconds: 3 });
  expect(peopleNowIn(scene, places[0])).toBe(2);
  expect(scene.site.floor!.cameras[0].at).toEqual([expect.closeTo(5), expect.closeTo(0)]);
});

test('live, someone who is still in view counts until now, which on a recording is its own time', () => {
  onTestFinished(() => void setTimeZone());
  const factsWith = (feed: object) => {
    const live = new LiveSite(site, { clock: () => START + 600 });
    live.identity(eventOf('standing', 'c', START, { state: 'provisional' }));
    live.status(statusOf('c', { feed: { peopleInView: 1, ...feed } }));
    live.takeUpdate(true);
    const { occupancy, medianSeconds, places } = siteFactsOf(openScene(live.snapshot()));
    return [occupancy.at(-1)![0] - START, medianSeconds, places.at(-1)!.medianSeconds];
  };
  expect(factsWith({})).toEqual([600, 600, 600]);
  expect(factsWith({ totalFrames: 9000 })).toEqual([5, 5, 5]);
});
