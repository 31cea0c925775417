import { connectAsync } from 'mqtt';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readMot } from '../../../files/mot.js';
import { BATON, scratchFolder } from '../../support/baton.js';
import { folderOf } from '../../support/files.js';
import { startMosquitto } from '../../support/mosquitto.js';
import { needProgram } from '../../support/needs.js';
import { readAll, watchCamera } from '../../support/video.js';

const until = (check: () => unknown) => vi.waitUntil(check, { timeout: 60_000 });
const frameAt = (frame: number, boxes = [[100 + 5 * frame, 200, 80, 200, 0.9]]) =>
  JSON.stringify({ time: frame / 10, width: 1000, height: 800, boxes });
const lines = (from: number, to: number) =>
  Array.from({ length: to - from }, (_, at) => `${frameAt(from + at)}\n`).join('');

test('a file of detections gives an observation, in whatever order its lines are', async () => {
  const detections = join(scratchFolder(), 'door.jsonl');
  writeFileSync(detections, `\ufeff${lines(20, 40)}\n${lines(0, 20)}`.replaceAll('\n', '\r\n'));
  const { feed, heard } = watchCamera({ detections, start: 100 });
  await feed.ended;
  expect(heard.closed).toMatchObject([{ id: 'door-1', enter: 100, leave: expect.closeTo(103.9) }]);
  expect(heard.closed[0].enterBox![0]).toBeCloseTo(0.1, 1);
  expect(heard.reportedUpToSeconds).toBe(Infinity);
});

test.each([
  ['{"time":', /line 3.*not JSON/],
  ['{"time":9,"width":10,"boxes":[]}', /line 3.*height/],
  ['{"width":10,"height":10,"boxes":[]}', /line 3.*no time/],
  [frameAt(1), /line 3.*line 2 has the same time/],
])('a file with the line %s is refused', async (line, message) => {
  const detections = join(scratchFolder(), 'door.jsonl');
  writeFileSync(detections, lines(0, 2) + line);
  await expect(readAll({ detections })).rejects.toThrow(message);
});

test('a named pipe outlives bad lines, silence and a writer that restarts', async () => {
  const detections = join(scratchFolder(), 'door.pipe');
  execFileSync('mkfifo', [detections]);
  const { feed, heard } = watchCamera({ detections, timeoutSeconds: 1 });
  onTestFinished(() => feed.stop());
  await writeFile(detections, `Loading the engine...\n${'x'.repeat(3e6)}\n${lines(0, 10)}`);
  await until(() => heard.closed.length === 1 && heard.health?.stream === 'down');
  expect(heard.health).toMatchObject({ frames: 10, framesDropped: 2 });
  expect(heard.notices.join()).toMatch(/skipped, as it is not JSON.*no frame for 1 s/);
  await writeFile(detections, lines(0, 10));
  await until(() => heard.closed.length === 2);
  expect(heard.closed[1].enter).toBeGreaterThan(heard.closed[0].leave);
});

test('an MQTT topic is followed through a restart of its broker', async (context) => {
  needProgram(context, 'mosquitto', 'mosquitto');
  const broker = await startMosquitto();
  const sender = await connectAsync(broker.url, { reconnectPeriod: 100, queueQoSZero: false });
  sender.on('error', () => {});
  const { feed, heard } = watchCamera({ detections: `${broker.url}/deepstream/door`, timeoutSeconds: 1 });
  const startedMs = performance.now();
  const timer = setInterval(() => {
    const time = (performance.now() - startedMs) / 1000;
    const frame = { time, width: 1000, height: 800, boxes: [[400, 200, 80, 200]] };
    sender.publish('deepstream/door', JSON.stringify(frame), () => {});
  }, 50);
  onTestFinished(async () => {
    clearInterval(timer);
    await Promise.all([feed.stop(), sender.endAsync(true)]);
    await broker.stop();
  });
  await until(() => heard.inView.size === 1);
  await broker.kill();
  await until(() => heard.health?.stream === 'down' && heard.inView.size === 0);
  await broker.start();
  await until(() => heard.inView.size === 1);
  expect(heard.closed[0].leaveBox).toEqual([0.4, 0.25, 0.08, 0.25].map((share) => expect.closeTo(share)));
});

test('a run whose input is empty leaves the last result alone', () => {
  const site = (detections: string) => JSON.stringify({ name: 'test', cameras: { door: { detections } } });
  const cwd = folderOf({
    'file.json': site('none'),
    'pipe.json': site('-'),
    none: '',
    'out/door.txt': 'good',
  });
  for (const name of ['file.json', 'pipe.json']) {
    const { status, stderr } = spawnSync(process.execPath, [BATON, 'run', name, '--out', 'out'], {
      cwd,
      input: '',
      encoding: 'utf8',
    });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/is empty|No camera gave a frame/)]);
  }
  expect(readFileSync(join(cwd, 'out/door.txt'), 'utf8')).toBe('good');
});

test('baton run takes detections on standard input, and ends with it', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'site.yaml'), 'name: test\ncameras:\n  door: { detections: "-" }\n');
  const child = spawn(process.execPath, [BATON, 'run', 'site.yaml', '--out', 'out'], { cwd: folder });
  onTestFinished(() => void child.kill('SIGKILL'));
  child.stdin.end(lines(0, 30));
  expect(await once(child, 'close')).toEqual([0, null]);
  const rows = readMot(join(folder, 'out', 'door.txt'));
  expect(rows.length).toBeGreaterThan(20);
  expect(new Set(rows.map(({ id }) => id)).size).toBe(1);
});
