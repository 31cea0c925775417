import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, readSync, writeFileSync, writeSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { type Finding, Notes } from '../../doctor/findings.js';
import { checkDeviceSpeed } from '../../doctor/speed.js';
import { baton, scratchFolder } from '../support/baton.js';
import { writeSite } from '../support/corridor.js';
import { examine, runDoctor } from '../support/doctor.js';
import { markerDetector } from '../support/marker-detector.js';
import { freePorts } from '../support/mosquitto.js';
import { RTSP_LOGIN, startRtspServer } from '../support/rtsp-server.js';
import { walk, writeVideo } from '../support/video.js';

const cameraOnly = (camera: object) => ({ cameras: { door: camera }, edges: [] });

test('a sound site passes; --camera leaves out a broken one; with no ffmpeg on PATH it says so', async () => {
  const folder = scratchFolder();
  writeVideo(join(folder, 'door.mp4'), walk());
  const cameras = { door: { source: 'door.mp4' }, hall: { source: 'gone.mp4' } };
  const site = writeSite(folder, { cameras, edges: [{ between: ['door', 'hall'] }] });
  const { ok, findings, lines } = await runDoctor([site, '--camera', 'door'], { env: { PATH: folder } });
  expect(ok).toBe(true);
  expect(lines).toMatch(/^ok stream door: 192x128 at 10 frames a second, 40 frames/m);
  expect(lines).toMatch(/^ok model door: The built-in detector runs on cpu/m);
  expect(lines).toMatch(/^warn ffmpeg .*=> Install ffmpeg/m);
  expect(findings.find(({ check }) => check === 'speed')?.figures?.framesPerSecond).toBeGreaterThan(0);

  const broken = await baton(['doctor', site, '--camera', 'hall']);
  expect(broken.status).toBe(1);
  expect(broken.stdout).toMatch(
    /FAIL +stream +hall: .*no such file.\n +Mend: Check the path.\n[^]*1 failure/,
  );
  expect(await baton(['doctor', site, '--camera', 'dor'])).toMatchObject({ status: 2, stdout: '' });
});

test('each fault of the settings and models is found, in one run', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'junk'), 'junk');
  const marker = markerDetector(folder);
  const cameras = {
    tracker: { source: 'junk', tracker: 'best', detector: { ...marker, providers: ['cuda', 'cpu'] } },
    layout: { source: '${UNSET_SOURCE}', detector: { ...marker, layout: 'nanodet' } },
    model: {
      source: 'junk',
      detector: { model: 'junk', layout: 'yolov8' },
      metrics: { port: 0, host: '0.0.0.0' },
    },
    bare: {},
  };
  const edges = [{ between: ['tracker', 'layout'] }];
  const lines = await examine({ cameras, edges, model: 'junk', appearance: 'gone.json' }, folder);
  for (const pattern of [
    /^fail site tracker: There is no tracker "best". => Use one of/m,
    /^fail site model: metrics.host.*=> Set metrics.token/m,
    /^warn site -: No edge reaches "model"/m,
    /^skip site -: No source here for "bare"/m,
    /^fail stream tracker: .*not a video/m,
    /^fail stream layout: .*UNSET_SOURCE is not set/m,
    /^warn model tracker: .* runs on cpu. The cuda execution provider did not start.*=> Set detector.runtime/m,
    /^fail model layout: .*nanodet does not fit/m,
    /^fail model model: .*not a usable ONNX model/m,
    /^fail model -: .*junk/m,
    /^fail model -: .*gone.json/m,
  ])
    expect(lines).toMatch(pattern);
});

test('live streams: each cause has its own mend, and no password is shown', async (context) => {
  const folder = scratchFolder();
  const { url } = await startRtspServer(context, writeVideo(join(folder, 'door.mp4'), walk(80)));
  const [deadPort] = await freePorts(1);
  const cameras = {
    good: { source: url.replace(RTSP_LOGIN, '${GOOD_LOGIN}') },
    login: { source: url.replace(RTSP_LOGIN, 'viewer:wr0ng-pw') },
    path: { source: url.replace('/live', '/none') },
    port: { source: `rtsp://127.0.0.1:${deadPort}/live?token=t0ken-text` },
  };
  const site = writeSite(folder, { cameras, edges: [], detector: markerDetector(folder) });
  writeFileSync(join(folder, 'secrets.env'), `GOOD_LOGIN='${RTSP_LOGIN}'\n`);
  const { findings, lines } = await runDoctor([site]);
  expect(lines).toMatch(/^ok stream good: 192x128 .* live/m);
  expect(lines).toMatch(/^fail stream login: .*=> Correct the login/m);
  expect(lines).toMatch(/^fail stream path: .*=> Correct the path/m);
  expect(lines).toMatch(/^fail stream port: .*=> Correct the port/m);
  expect(lines).toMatch(
    /^warn site -: A password is written out in cameras.login.source, cameras.path.source\./m,
  );
  expect(JSON.stringify(findings)).not.toMatch(/s3cret|wr0ng|t0ken/);
});

test('a pipe keeps its frames for the agent', async () => {
  const pipe = join(scratchFolder(), 'boxes');
  execFileSync('mkfifo', [pipe]);
  const descriptor = openSync(pipe, constants.O_RDWR | constants.O_NONBLOCK);
  onTestFinished(() => closeSync(descriptor));
  const written = writeSync(descriptor, '{"width":300,"height":480,"boxes":[]}\n');
  expect(await examine(cameraOnly({ detections: pipe }))).toMatch(/^skip stream door: A pipe is not read/m);
  expect(readSync(descriptor, Buffer.alloc(100))).toBe(written);
});

test.each([
  ['timedatectl', 'NTPSynchronized=yes', /^ok clock/m],
  ['timedatectl', 'NTPSynchronized=no', /^warn clock .*set-ntp/m],
  ['chronyc', 'Leap status     : Normal', /^ok clock/m],
  ['chronyc', 'Leap status     : Not synchronised', /^warn clock/m],
  ['other', '', /^skip clock/m],
])('the clock, when a stand-in for %s says "%s"', async (program, answer, pattern) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, program), `#!/bin/sh\necho '${answer}'\n`, { mode: 0o755 });
  vi.stubEnv('PATH', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await examine(cameraOnly({}))).toMatch(pattern);
});

test('a clock that was never set fails', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: 5000 });
  onTestFinished(() => void vi.useRealTimers());
  expect(await examine(cameraOnly({}))).toMatch(/^fail clock .*1970/m);
});

test('only live cameras can be too slow, alone or together', () => {
  const statusesOf = (count: number, framesPerSecond: number, live: boolean) => {
    const findings: Finding[] = [];
    const timings = Array(count).fill({ camera: 'door', framesPerSecond, live, wasBusy: false });
    checkDeviceSpeed(timings, 1, new Notes((finding) => findings.push(finding)));
    return [...new Set(findings.map(({ status }) => status))];
  };
  expect([statusesOf(1, 4, false), statusesOf(1, 4, true)]).toEqual([['ok'], ['warn']]);
  expect(statusesOf(2 * availableParallelism(), 16, true)).toEqual(['ok']);
  expect(statusesOf(2 * availableParallelism() + 1, 16, true)).toEqual(['ok', 'warn']);
});
