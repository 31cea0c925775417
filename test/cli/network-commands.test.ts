import { execFile, execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { createSite, InputError, linkObservations } from '../../index.js';
import { readResultFolder } from '../../files/result-folder.js';
import { startAgent, startBaton, storedRows, watchSite } from '../support/agents.js';
import { BATON, baton, scratchFolder } from '../support/baton.js';
import { CAMERAS, EDGES, playCorridor, recordCorridor, writeSite } from '../support/corridor.js';
import { needProgram } from '../support/needs.js';
import { eventually, mosquittoForTest } from '../support/network.js';

const STACK_TRACE = /\n\s+at /;
const bareCameras = Object.fromEntries(CAMERAS.map((camera) => [camera, {}]));
const corridor = (settings = {}) =>
  createSite({ name: 'corridor', cameras: bareCameras, edges: EDGES, ...settings } as never);

/** Five people who pass all three cameras, a minute apart. */
const walks = Array.from({ length: 15 }, (_, at) => {
  const enter = 60 * Math.floor(at / 3) + 3 * (at % 3);
  return { id: `o${at}`, camera: CAMERAS[at % 3], enter, leave: enter + 2 };
});
const trueIdentities = walks.map((_, at) => `o${at - (at % 3)}`);

test.for([
  { transport: 'memory', online: false },
  { transport: 'mqtt', online: false },
  { transport: 'memory', online: true },
] as const)('the library links observations: %o', async (options) => {
  const { rows, summary } = await linkObservations(corridor(), walks, options);
  expect(rows.map(({ identity }) => identity)).toEqual(trueIdentities);
  expect(summary).toMatchObject({ optimal: !options.online, counts: { identities: 5, handovers: 10 } });
});

test('the library takes an empty scene, and refuses observations that cannot be', async () => {
  expect((await linkObservations(corridor(), [])).rows).toEqual([]);
  for (const bad of [{ camera: 'north' }, { id: 'o1' }, { leave: -1 }, { enter: NaN }]) {
    await expect(linkObservations(corridor(), [{ ...walks[0], ...bad }, walks[1]])).rejects.toThrow(
      InputError,
    );
  }
});

test('a run whose broker drops the messages between cameras fails instead of waiting', async (context) => {
  const rules = join(scratchFolder(), 'rules');
  writeFileSync(rules, 'topic readwrite baton/+/+/status\ntopic readwrite baton/+/+/identity\n');
  const { url } = await mosquittoForTest(context, ['allow_anonymous true', `acl_file ${rules}`]);
  const site = corridor({ broker: url, linking: { silenceSeconds: 1 } });
  await expect(linkObservations(site, walks)).rejects.toThrow(/hears nothing from.*access rules/);
});

test("link uses the site's broker and its flags, and says so when the broker is gone", async (context) => {
  const broker = await mosquittoForTest(context);
  const folder = scratchFolder();
  const sitePath = writeSite(folder, { cameras: bareCameras, broker: broker.url });
  writeFileSync(join(folder, 'seen.jsonl'), walks.map((walk) => JSON.stringify(walk)).join('\n'));
  const link = (out: string, ...flags: string[]) =>
    baton(['link', 'seen.jsonl', '--site', sitePath, '--out', out, ...flags], { cwd: folder });
  const { finals, watch } = watchSite(sitePath);
  await watch.firstAttempt();
  const linked = await link('out', '--json', '--energy', 'linear', '--method', 'subgradient');
  expect(JSON.parse(linked.stdout)).toMatchObject({
    identities: 5,
    linking: { energy: 'linear', method: 'subgradient' },
  });
  expect(readResultFolder(join(folder, 'out')).rows.map(({ identity }) => identity)).toEqual(trueIdentities);
  await eventually(() => expect(finals()).toHaveLength(walks.length));

  await broker.kill();
  const failed = await link('other');
  expect(failed).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/^baton: Cannot connect to the broker at mqtt:.*refused[^\n]*\n$/),
  });
  expect(existsSync(join(folder, 'other'))).toBe(false);
});

test('link counts one of a thing in the singular', async () => {
  const folder = scratchFolder();
  const sitePath = writeSite(folder, { cameras: bareCameras });
  writeFileSync(join(folder, 'seen.json'), JSON.stringify(walks.slice(0, 2)));
  const { stdout } = await baton(['link', 'seen.json', '--site', sitePath, '--out', 'out'], { cwd: folder });
  expect(stdout).toMatch(/^2 observations, 1 person, 1 handover\./);
});

test('run writes a whole result with ids shared across cameras, or none if a source is missing', async () => {
  const folder = scratchFolder();
  const cameras = recordCorridor(folder, 10);
  const out = join(folder, 'out');
  const failed = await baton([
    'run',
    writeSite(folder, { cameras: { ...cameras, east: { source: 'gone.mp4' } } }),
    '--out',
    out,
  ]);
  expect(failed).toMatchObject({ status: 2, stderr: expect.stringContaining('gone.mp4') });
  expect(failed.stderr).not.toMatch(STACK_TRACE);
  expect(existsSync(out)).toBe(false);

  const { stdout } = await baton(['run', writeSite(folder, { cameras }), '--out', out, '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ mode: 'batch', observations: 30, handovers: 20, optimal: true });
  const idsIn = (camera: string) =>
    new Set(
      readFileSync(join(out, `${camera}.txt`), 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(',')[1]),
    );
  expect(idsIn('west').size).toBe(JSON.parse(stdout).identities);
  expect(idsIn('east')).toEqual(idsIn('west'));
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('corridor');
});

test('run takes an empty scene as an empty result, which a later failure leaves as it is', async (context) => {
  const folder = scratchFolder();
  const ffmpeg = needProgram(context, 'ffmpeg', 'ffmpeg');
  execFileSync(ffmpeg, [
    '-v',
    'error',
    '-f',
    'lavfi',
    '-i',
    'color=gray:s=96x64:r=5:d=1',
    join(folder, 'empty.avi'),
  ]);
  writeFileSync(join(folder, 'corrupt.mp4'), 'not a video '.repeat(500));
  const out = join(folder, 'out');
  const run = (source: string, edges: object[] = []) =>
    baton(['run', writeSite(folder, { cameras: { west: { source } }, edges }), '--out', out]);
  expect(await run('empty.avi')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^0 observations/),
  });
  const summary = readFileSync(join(out, 'summary.json'), 'utf8');

  const failures = [await run('corrupt.mp4'), await run('empty.avi', [{ between: ['west', 'north'] }])];
  expect(failures).toMatchObject([
    { status: 2, stderr: expect.stringMatching(/^baton: .*corrupt.mp4: not a video.*\n$/) },
    { status: 2, stderr: expect.stringMatching(/^baton: .*edges\[0\].*no camera "north".*\n$/) },
  ]);
  expect(readResultFolder(out).rows).toEqual([]);
  expect(readFileSync(join(out, 'summary.json'), 'utf8')).toBe(summary);
});

test('Ctrl-C on a live run still writes the result', async (context) => {
  const { url } = await mosquittoForTest(context);
  const folder = scratchFolder();
  const sitePath = writeSite(folder, { broker: url, cameras: { west: { detections: '-' } }, edges: [] });
  const { events } = watchSite(sitePath);
  const run = startBaton(['run', sitePath, '--out', join(folder, 'out')]);
  onTestFinished(playCorridor((camera, line) => camera === 'west' && run.child.stdin.write(line)));
  await eventually(() => expect(events).not.toEqual([]));
  expect(await run.kill('SIGINT')).toBe(0);
  const { rows, summary } = readResultFolder(join(folder, 'out'));
  expect(summary.mode).toBe('online');
  expect(rows.map(({ observation }) => observation)).toContain(events[0].observation);
});

test('an agent retries a broker that is away, logs JSON with no secret, and stops cleanly on SIGTERM', async (context) => {
  const broker = await mosquittoForTest(context);
  await broker.kill();
  const cameras = {
    west: { detections: '-', credentials: { password: '${WEST}' } },
    east: { credentials: { password: '${UNSET}' } },
  };
  const sitePath = writeSite(scratchFolder(), {
    broker: broker.url,
    cameras,
    edges: [{ between: ['west', 'east'] }],
  });
  const agent = startAgent(sitePath, 'west', { WEST: 'hunter2-secret' });
  await eventually(() => expect(agent.output.stderr).toMatch(/Cannot connect to the broker.*Retrying/));
  await broker.start();
  const { events, statuses } = watchSite(sitePath);
  await eventually(() => expect(statuses.west?.state).toBe('online'));
  onTestFinished(playCorridor((camera, line) => camera === 'west' && agent.child.stdin.write(line)));
  await eventually(() => expect(events).not.toEqual([]));

  expect(await agent.kill('SIGTERM')).toBe(0);
  await eventually(() => expect(statuses.west).toMatchObject({ state: 'offline', reason: 'stopped' }));
  expect(storedRows(sitePath, 'west').map(({ id }) => id)).toContain(events[0].observation);
  for (const line of agent.output.stderr.trim().split('\n'))
    expect(JSON.parse(line)).toMatchObject({ camera: 'west' });
  expect(agent.output.stderr).not.toContain('hunter2');
});

test('an agent with no network says that it runs alone, and an unusable state folder stops it with a reason', async () => {
  const folder = scratchFolder();
  const sitePath = writeSite(folder, { cameras: recordCorridor(folder, 4) });
  const agent = startAgent(sitePath, 'west');
  expect(await agent.exited).toBe(0);
  expect(agent.output.stderr).toMatch(/runs alone/);
  expect(storedRows(sitePath, 'west').map(({ final }) => final)).toEqual([1, 1, 1, 1]);

  writeFileSync(join(folder, 'state-centre'), 'a file, not a folder');
  const refused = startAgent(sitePath, 'centre');
  expect(await refused.exited).toBe(2);
  expect(JSON.parse(refused.output.stderr)).toMatchObject({
    level: 'fatal',
    msg: expect.stringMatching(/state-centre: cannot keep state/),
  });
});

test('the demo links its simulated site accurately and names its result', async () => {
  const out = join(scratchFolder(), 'demo');
  const { stdout } = await promisify(execFile)(process.execPath, [join(BATON, '../demo.js'), out]);
  expect(Number(/Accuracy \(simulated\): IDF1 ([\d.]+\d)/.exec(stdout)?.[1])).toBeGreaterThan(0.85);
  expect(stdout).toContain(out);
  expect(readResultFolder(out).summary.simulated).toBe(true);
});
