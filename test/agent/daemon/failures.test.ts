// Real `baton agent` processes, killed with SIGKILL.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { expectGuarantees, startAgent, watchSite } from '../../support/agents.js';
import { scratchFolder } from '../../support/baton.js';
import { CAMERAS, playCorridor, recordCorridor, writeSite } from '../../support/corridor.js';
import { freePorts, type startMosquitto } from '../../support/mosquitto.js';
import { needData, needProgram } from '../../support/needs.js';
import { eventually, mosquittoForTest } from '../../support/network.js';

const LONG = { timeout: 600_000 };

async function killAgentThenBroker(
  sitePath: string,
  broker: Awaited<ReturnType<typeof startMosquitto>>,
  killAfter: number,
) {
  const { events, finals, statuses, watch } = watchSite(sitePath);
  await watch.firstAttempt();
  const agents = CAMERAS.map((camera) => startAgent(sitePath, camera));
  await eventually(
    () =>
      expect(finals().filter(({ camera }) => camera === 'centre').length).toBeGreaterThanOrEqual(killAfter),
    300_000,
  );
  expect(await agents[1].kill()).toBe('SIGKILL');
  await eventually(() => expect(statuses.centre).toMatchObject({ state: 'offline', reason: 'lost' }));
  const finalBeforeRestart = new Set(finals().map(({ observation }) => observation)).size;
  agents[1] = startAgent(sitePath, 'centre');
  await eventually(() => expect(statuses.centre.state).toBe('online'));
  await broker.kill();
  await eventually(() => expect(agents[1].output.stderr).toMatch(/Cannot connect to the broker/));
  await broker.start();

  expect(await Promise.all(agents.map(({ exited }) => exited))).toEqual([0, 0, 0]);
  await eventually(() => expect(statuses.centre).toMatchObject({ state: 'offline', reason: 'finished' }));
  const counts = await eventually(() => expectGuarantees(events, sitePath, CAMERAS), 5000);
  expect(counts.observations).toBeGreaterThan(finalBeforeRestart);
  return counts;
}

test(
  'over Mosquitto, killing an agent and then the broker loses and contradicts nothing',
  LONG,
  async (context) => {
    const broker = await mosquittoForTest(context);
    const folder = scratchFolder();
    const people = 300;
    const sitePath = writeSite(folder, { broker: broker.url, cameras: recordCorridor(folder, people) });
    const { observations, links } = await killAgentThenBroker(sitePath, broker, 1);
    // The kill may cut the stays that were in view, but nobody is seen twice over or skipped.
    expect(Math.abs(observations - 3 * people)).toBeLessThanOrEqual(2);
    expect(links).toBeGreaterThan(0.95 * 2 * people);
  },
);

test('the same holds on the street videos', LONG, async (context) => {
  const street = needData(context, 'street');
  const ffmpeg = needProgram(context, 'ffmpeg', 'ffmpeg');
  const broker = await mosquittoForTest(context);
  const folder = scratchFolder();
  const seconds = process.env.BATON_WHOLE_VIDEOS ? '3600' : '40';
  for (const camera of CAMERAS) {
    const file = `${camera}.mp4`;
    execFileSync(ffmpeg, [
      '-v',
      'error',
      '-i',
      join(street, file),
      '-t',
      seconds,
      '-c',
      'copy',
      join(folder, file),
    ]);
  }
  const sitePath = writeSite(folder, {
    broker: broker.url,
    cameras: Object.fromEntries(CAMERAS.map((camera) => [camera, { source: `${camera}.mp4` }])),
    edges: [0, 1].map((at) => ({ between: CAMERAS.slice(at, at + 2), travelSeconds: 1.7 })),
    linking: process.env.BATON_WHOLE_VIDEOS ? {} : { horizonSeconds: 8 },
  });
  const counts = await killAgentThenBroker(sitePath, broker, 1);
  await context.annotate(JSON.stringify(counts));
  expect(counts.links).toBeGreaterThan(counts.observations / 4);
});

test('in a live mesh, whichever agent is killed, the other two go on linking', LONG, async () => {
  const ports = await freePorts(3);
  const cameras = Object.fromEntries(
    CAMERAS.map((camera, at) => [camera, { detections: '-', address: `mqtt://127.0.0.1:${ports[at]}` }]),
  );
  const sitePath = writeSite(scratchFolder(), { cameras, linking: { silenceSeconds: 2, horizonSeconds: 2 } });
  const { events, finals, statuses } = watchSite(sitePath);
  const agents = Object.fromEntries(CAMERAS.map((camera) => [camera, startAgent(sitePath, camera)]));
  const stopPlaying = playCorridor((camera, line) => {
    if (statuses[camera]?.state === 'online') agents[camera].child.stdin.write(line);
  });
  onTestFinished(stopPlaying);
  const allOnline = () =>
    eventually(() =>
      expect(CAMERAS.map((camera) => statuses[camera]?.state)).toEqual(Array(3).fill('online')),
    );

  for (const victim of CAMERAS) {
    await allOnline();
    await agents[victim].kill();
    const killedAt = Date.now() / 1000;
    const survivors = CAMERAS.filter((camera) => camera !== victim).sort();
    const handoversSince = () =>
      finals()
        .filter(({ enter }) => enter > killedAt)
        .map(({ camera, previousCamera }) => [camera, previousCamera].sort());
    await eventually(() => expect(handoversSince()).toContainEqual(survivors), 120_000);
    expect(statuses[victim]).toMatchObject({ state: 'offline', reason: 'lost' });
    agents[victim] = startAgent(sitePath, victim);
  }
  await allOnline();
  stopPlaying();
  for (const { child } of Object.values(agents)) child.stdin.end();
  expect(await Promise.all(Object.values(agents).map(({ exited }) => exited))).toEqual([0, 0, 0]);
  await eventually(() => expectGuarantees(events, sitePath, CAMERAS), 5000);
});
