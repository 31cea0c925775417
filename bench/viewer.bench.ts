// The page's cost as a site grows, and the live server's memory over months. All of the data is simulated.
import { existsSync } from 'node:fs';
import { type Browser, chromium } from 'playwright-core';
import type { IdentityEvent } from '../protocol/identity-event.js';
import { Broadcast } from '../viewer/live/broadcast.js';
import { LiveSite } from '../viewer/live/live-site.js';
import { renderLivePage, renderReport } from '../viewer/report.js';
import { pageRoute, serve } from '../viewer/server.js';
import { printTable } from './table.js';
import { walkedGrid } from './walked-grid.js';

const CHROMIUM = '/usr/bin/chromium';
const LIVE_UPDATES = 8;
const REPLAY_FRAMES = 30;
const DAY_SECONDS = 86_400;

type Run = ReturnType<typeof walkedGrid>;

function eventsOf({ rows }: Run): IdentityEvent[] {
  return rows.map((row, at) => {
    return { version: 1, ...row, state: 'final', previousCamera: row.previous && rows[at - 1].camera };
  });
}

/** Milliseconds of the page's own thread, which other load on the machine does not add to. */
async function measurePage(browser: Browser, run: Run): Promise<Record<string, number>> {
  const live = new LiveSite(run.site);
  const events = eventsOf(run);
  const broadcast = new Broadcast(live, () => true);
  const server = await serve(
    { host: '127.0.0.1', port: 0 },
    {
      '/report': pageRoute(renderReport(run)),
      '/': pageRoute(renderLivePage(run.site.name, true)),
      '/events': (response) => broadcast.add(response),
    },
  );
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, reducedMotion: 'reduce' });
  await page.goto(`${server.url}nothing`);
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('Performance.enable', { timeDomain: 'threadTicks' });
  const threadMs = async (): Promise<number> => {
    const { metrics } = await devtools.send('Performance.getMetrics');
    return 1000 * metrics.find(({ name }) => name === 'ThreadTime')!.value;
  };
  const frames = (count: number): Promise<void> =>
    page.evaluate(
      `(async () => { for (let n = 0; n < ${count}; n++) await new Promise(requestAnimationFrame); })()`,
    );
  const cost = async (action: () => Promise<unknown>): Promise<number> => {
    const before = await threadMs();
    await action();
    await frames(2);
    return (await threadMs()) - before;
  };
  const click = (selector: string) => () => page.evaluate(`document.querySelector('${selector}').click()`);
  const costs: Record<string, number> = {};
  costs['Open the report'] = await cost(() => page.goto(`${server.url}report`));
  await page.focus('[aria-label=Identity]');
  costs['Search'] = await cost(() => page.keyboard.insertText('o12'));
  costs['Show a journey'] = await cost(click('.people button'));
  await page.keyboard.press('Escape');
  costs['Zoom the timeline'] = await cost(click('[aria-label="Zoom the timeline in"]'));
  costs['Open Flows'] = await cost(click('[role=tab]:nth-child(3)'));
  await cost(click('[aria-label="Fit the graph"]'));
  await click('.play')();
  costs['A frame of replay'] = (await cost(() => frames(REPLAY_FRAMES - 2))) / REPLAY_FRAMES;

  const late = events.splice(-LIVE_UPDATES);
  for (const event of events) live.identity(event);
  await page.goto(server.url);
  await page.waitForSelector('main');
  const updating = await cost(async () => {
    for (const event of late) {
      live.identity(event);
      await new Promise((resolve) => setTimeout(resolve, 500));
    }
  });
  costs['A live update'] = updating / LIVE_UPDATES;
  await page.close();
  broadcast.close();
  await server.close();
  return costs;
}

function measureMonths(run: Run): void {
  const heapMegabytes = (): number => {
    global.gc!();
    return process.memoryUsage().heapUsed / 1e6;
  };
  const events = eventsOf(run);
  let nowSeconds = 1.8e9;
  const before = heapMegabytes();
  const live = new LiveSite(run.site, { clock: () => nowSeconds });
  const rows: [number, number, number][] = [];
  for (let day = 1; day <= 90; day++, nowSeconds += DAY_SECONDS) {
    events.forEach((event, at) => {
      const { observation, identity, previous, enter, leave } = event;
      live.identity({
        ...event,
        ...{ observation: `${day}${observation}`, identity: `${day}${identity}` },
        ...{
          previous: previous && `${day}${previous}`,
          enter: nowSeconds + enter,
          leave: nowSeconds + leave,
        },
      });
      if (at % 1000 === 999) live.takeUpdate(true);
    });
    if ([7, 30, 90].includes(day)) rows.push([day, day * events.length, heapMegabytes() - before]);
  }
  printTable(
    ['Simulated days', 'Observations heard', 'Heap, MB', 'Against day 7'],
    rows.map(([day, heard, heap]) => [
      day,
      heard.toLocaleString('en'),
      heap.toFixed(1),
      (heap / rows[0][2]).toFixed(2),
    ]),
  );
}

const large = walkedGrid(1000, 30_000);
measureMonths(large);
if (existsSync(CHROMIUM)) {
  const browser = await chromium.launch({ executablePath: CHROMIUM });
  const small = await measurePage(browser, walkedGrid(10, 300));
  const big = await measurePage(browser, large);
  await browser.close();
  printTable(
    ["Page's CPU time, ms", '10 cameras, 300 observations', '1,000 and 30,000', 'Ratio'],
    Object.keys(small).map((step) => [
      step,
      small[step].toFixed(0),
      big[step].toFixed(0),
      (big[step] / small[step]).toFixed(1),
    ]),
  );
  console.log(`The larger report is ${(renderReport(large).length / 1e6).toFixed(1)} MB.`);
} else console.log('Skipped the page: install it with apt-get install chromium.');
