// Real `baton agent` processes, killed with SIGKILL.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import type { OnlineStatus } from '../../../protocol/status.js';
import { expectGuarantees, startAgent, storedRows, watchSite } from '../../support/agents.js';
import { BATON, baton, scratchFolder } from '../../support/baton.js';
import { CAMERAS, playCorridor, recordCorridor, writeSite } from '../../support/corridor.js';
import { freePorts } from '../../support/mosquitto.js';
import { eventually, mosquittoForTest } from '../../support/network.js';

const LONG = { timeout: 900_000 };
const BUSY_HEADWAY_SECONDS = 1.2;
const QUICK_LINKING = { silenceSeconds: 2, horizonSeconds: 1 };
const CLOCK_AHEAD = {
  NODE_OPTIONS: '--import=data:text/javascript,Date.now=(now=>()=>now()+100000)(Date.now)',
};

/** The three agents of a site, and a listener. */
function startSite(sitePath: string, envs: Record<string, NodeJS.ProcessEnv> = {}) {
  const { events, finals, statuses } = watchSite(sitePath);
  const agents = Object.fromEntries(
    CAMERAS.map((camera) => [camera, startAgent(sitePath, camera, envs[camera])]),
  );
  const isOnline = (camera: string) => statuses[camera]?.state === 'online';
  const reading = new Set<object>();
  return {
    finals,
    statuses,
    agents,
    allOnline: () => eventually(() => expect(CAMERAS.filter(isOnline)).toEqual(CAMERAS)),
    async kill(camera: string) {
      expect(await agents[camera].kill()).toBe('SIGKILL');
      await eventually(() => expect(statuses[camera]).toMatchObject({ state: 'offline', reason: 'lost' }));
    },
    restart: (camera: string) => void (agents[camera] = startAgent(sitePath, camera)),
    /** Feeds the agents live. The returned function ends their sources. */
    play() {
      const stop = playCorridor((camera, line) => {
        // Frames that waited for an agent to start would all be stamped with one time.
        if (isOnline(camera)) reading.add(agents[camera]);
        if (reading.has(agents[camera])) agents[camera].child.stdin.write(line);
      }, BUSY_HEADWAY_SECONDS);
      onTestFinished(stop);
      return () => (stop(), Object.values(agents).forEach(({ child }) => child.stdin.end()));
    },
    async finish() {
      expect(await Promise.all(Object.values(agents).map(({ exited }) => exited))).toEqual([0, 0, 0]);
      return eventually(() => expectGuarantees(events, sitePath, CAMERAS), 10_000);
    },
  };
}

function handoversAfter(site: ReturnType<typeof startSite>, seconds: number) {
  const since = site.finals().filter(({ enter }) => enter > seconds);
  return since.map(({ camera, previousCamera }) => [camera, previousCamera].sort());
}

test(
  'over Mosquitto, with one clock 100 s ahead, killing an agent and then the broker loses and contradicts nothing',
  LONG,
  async (context) => {
    const broker = await mosquittoForTest(context);
    const cameras = Object.fromEntries(CAMERAS.map((camera) => [camera, { detections: '-' }]));
    const sitePath = writeSite(scratchFolder(), { broker: broker.url, cameras, linking: QUICK_LINKING });
    const site = startSite(sitePath, { east: CLOCK_AHEAD });
    const endSources = site.play();
    await eventually(() => expect(handoversAfter(site, 0)).toContainEqual(['centre', 'west']));
    await eventually(() => {
      const { neighbours } = (site.statuses.centre as OnlineStatus).peer;
      expect(neighbours.map(({ clockOffsetSeconds }) => clockOffsetSeconds)).toEqual([
        expect.closeTo(100, 0),
        expect.closeTo(0, 0),
      ]);
      expect(handoversAfter(site, 0)).toContainEqual(['centre', 'east']);
    });
    await site.kill('centre');
    site.restart('centre');
    await site.allOnline();

    await broker.kill();
    const storedFinals = () => storedRows(sitePath, 'west').filter(({ final }) => final).length;
    const beforeOutage = storedFinals();
    await eventually(() => expect(storedFinals()).toBeGreaterThan(beforeOutage));
    await broker.start();
    const healedAt = Date.now() / 1000;
    await eventually(() => expect(handoversAfter(site, healedAt)).toContainEqual(['centre', 'west']));
    endSources();
    await site.finish();
  },
);

test('an agent killed in the middle of a recording resumes there', async () => {
  const folder = scratchFolder();
  const people = 200;
  const { west } = recordCorridor(folder, people);
  const sitePath = writeSite(folder, { cameras: { west }, edges: [], linking: { horizonSeconds: 5 } });
  const finalRows = () =>
    storedRows(sitePath, 'west')
      .filter(({ final }) => final)
      .map(({ id, identity, previous }) => ({ id, identity, previous }));
  const first = startAgent(sitePath, 'west');
  await eventually(() => expect(finalRows()).not.toEqual([]));
  await first.kill();
  const before = finalRows();
  expect(await startAgent(sitePath, 'west').exited).toBe(0);
  expect(finalRows()).toEqual(expect.arrayContaining(before));
  // The kill may cut the two observations that can be in view at once, but no stretch is skipped or read twice.
  expect(Math.abs(finalRows().length - people)).toBeLessThanOrEqual(2);
});

test('a full disk and then a damaged store each stop the agent with a reason, and destroy nothing', async () => {
  const folder = scratchFolder();
  const { west } = recordCorridor(folder, 60);
  const sitePath = writeSite(folder, { cameras: { west }, edges: [] });
  const args = ['agent', sitePath, '--camera', 'west', '--state', join(folder, 'state-west')];
  // A limit on file size makes writes fail as a full disk does.
  const cramped = spawnSync(
    'sh',
    ['-c', 'ulimit -f 150; exec "$@"', 'sh', process.execPath, BATON, ...args],
    { encoding: 'utf8' },
  );
  expect(cramped).toMatchObject({ status: 1, stderr: expect.stringMatching(/"fatal".*disk is full.*\n$/) });

  const store = join(folder, 'state-west/baton.db');
  const kept = storedRows(sitePath, 'west').map(({ id }) => id);
  expect(await baton(args)).toMatchObject({ status: 0 });
  const rows = storedRows(sitePath, 'west');
  expect(rows.filter(({ final }) => final).map(({ id }) => id)).toEqual(expect.arrayContaining(kept));
  expect(Math.abs(rows.length - 60)).toBeLessThanOrEqual(2);

  const damaged = readFileSync(store).fill(0xff, 4096);
  writeFileSync(store, damaged);
  expect(await baton(args)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/"fatal".*store is damaged.*\n$/),
  });
  expect(readFileSync(store).equals(damaged)).toBe(true);
});

test('in a live mesh, whichever agent is killed, the other two go on linking', LONG, async () => {
  const ports = await freePorts(3);
  const cameras = Object.fromEntries(
    CAMERAS.map((camera, at) => [camera, { detections: '-', address: `mqtt://127.0.0.1:${ports[at]}` }]),
  );
  const site = startSite(writeSite(scratchFolder(), { cameras, linking: QUICK_LINKING }));
  const endSources = site.play();
  for (const victim of CAMERAS) {
    await site.allOnline();
    await site.kill(victim);
    const killedAt = Date.now() / 1000;
    const survivors = CAMERAS.filter((camera) => camera !== victim).sort();
    await eventually(() => expect(handoversAfter(site, killedAt)).toContainEqual(survivors), 120_000);
    site.restart(victim);
  }
  await site.allOnline();
  endSources();
  await site.finish();
});
