import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { ArrivalClock } from '../../../agent/video/arrival-clock.js';
import type { SourceFrame } from '../../../agent/video/source.js';
import { retryDelaySeconds } from '../../../agent/video/stream-reader.js';
import { thumbnailOf } from '../../../agent/observations/thumbnail.js';
import { baton } from '../../support/baton.js';
import { markerDetector } from '../../support/marker-detector.js';
import { RTSP_LOGIN, startRtspServer } from '../../support/rtsp-server.js';
import { ffmpeg, openCamera, readAll, walk, watchCamera, writeVideo } from '../../support/video.js';

const until = (check: () => unknown) => vi.waitUntil(check, { timeout: 60_000 });
const folder = mkdtempSync(join(tmpdir(), 'baton-'));
const standing = join(folder, 'standing.mp4');

beforeAll(() => {
  const second = writeVideo(join(folder, 'second.mp4'), Array(10).fill(walk(30)[29]));
  ffmpeg(['-stream_loop', '200', '-i', second, '-c', 'copy', standing]);
});
afterAll(() => rmSync(folder, { recursive: true }));

async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/video`;
}

test('a camera that is stopped, restarted and frozen is picked up each time', async (context) => {
  const server = await startRtspServer(context, standing);
  const { feed, heard } = watchCamera({
    source: server.url,
    timeoutSeconds: 2,
    detector: markerDetector(folder),
  });
  onTestFinished(() => feed.stop());
  const isWatching = () => heard.health?.stream === 'up' && heard.inView.size === 1;
  const isDown = () => heard.health?.stream === 'down' && heard.inView.size === 0;

  await until(isWatching);
  await server.stop();
  await until(isDown);
  const downAtSeconds = Date.now() / 1000;
  // Neighbours wait on this time, so it must go on during an outage.
  await until(() => heard.reportedUpToSeconds > downAtSeconds);
  await until(() => heard.notices.some((text) => /refused.*again in [1-9]/.test(text)));
  await server.start();
  await until(isWatching);

  const noticesBefore = heard.notices.length;
  server.freeze();
  await until(isDown);
  expect(heard.notices[noticesBefore]).toMatch(/no frame for 2 s/);
  server.thaw();
  await until(isWatching);

  server.freeze();
  await feed.stop();
  await feed.ended;
  expect(heard.closed.length).toBeGreaterThanOrEqual(3);
  const times = heard.closed.flatMap(({ enter, leave }) => [enter, leave]);
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  expect(Math.abs(times[0] - downAtSeconds)).toBeLessThan(120);
  expect(heard.notices.filter((text) => /is back/.test(text)).length).toBeGreaterThanOrEqual(2);
  expect(heard.notices.join()).not.toContain('s3cret');
});

test('a refused login is reported without its password', async (context) => {
  const { url } = await startRtspServer(context, standing);
  const wrong = url.replace(RTSP_LOGIN, 'viewer:wr0ng-pw');
  const { status, stderr } = await baton(['track', wrong, '--out', join(folder, 'never.txt')]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/^baton: rtsp:.*401 Unauthorized.*login\.\n$/);
  expect(stderr).not.toContain('wr0ng');
});

test('a busy reader is given the newest frame, not a backlog', async () => {
  const [dark, bright] = [0, 200].map((level) =>
    thumbnailOf({ widthPx: 1, heightPx: 1, rgb: Uint8Array.of(level, level, level) }, [0, 0, 64, 48]),
  );
  let send: ((jpeg: Uint8Array) => void) | undefined;
  const source = await serve((_request, response) => {
    response.writeHead(200, { 'content-type': 'multipart/x-mixed-replace;boundary=frame' });
    send = (jpeg) => {
      response.write(`--frame\r\nContent-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`);
      response.write(Buffer.concat([jpeg, Buffer.from('\r\n')]));
    };
  });
  let [scene, brightFrames] = [dark, 0];
  const camera = setInterval(() => {
    send?.(scene);
    if (scene === bright) brightFrames++;
  }, 20);
  onTestFinished(() => clearInterval(camera));
  const { source: frames, health } = openCamera({ source });
  const next = async (): Promise<SourceFrame> => {
    const { value } = await frames.next();
    return 'downAtSeconds' in value! ? next() : value!;
  };

  const first = await next();
  scene = bright;
  await until(() => brightFrames > 100);
  expect(first.image!.rgb[0]).toBeLessThan(10);
  const second = await next();
  await frames.return();
  expect(second.image!.rgb[0]).toBeGreaterThan(190);
  expect(second.timeSeconds - first.timeSeconds).toBeGreaterThan(0.5);
  expect(health.framesDropped).toBeGreaterThan(20);
});

test('a recording over HTTP is played once, whole, and ends', async () => {
  const bytes = readFileSync(writeVideo(join(folder, 'short.mkv'), walk(8)));
  const { frames, notices } = await readAll({
    source: await serve((_request, response) => response.end(bytes)),
  });
  expect([frames.length, notices]).toEqual([8, []]);
  expect(frames[7].timeSeconds - frames[0].timeSeconds).toBeGreaterThan(0.6);
});

test('a server that never answers is given longer for a first frame, then dropped', async () => {
  const { source, notices } = openCamera({
    source: `${await serve(() => {})}?token=abcd1234`,
    timeoutSeconds: 0.5,
  });
  const startedMs = performance.now();
  for await (const outage of source) if (notices.length > 0 && 'downAtSeconds' in outage) break;
  expect(performance.now() - startedMs).toBeGreaterThan(1500);
  expect(notices[0]).toMatch(/token=\*\*\*.*Trying again in 0.5 s/);
  expect(notices.join()).not.toContain('abcd1234');
});

test('retries slow down, to one every 30 s', () => {
  expect([1, 2, 3, 6, 7, 5000].map(retryDelaySeconds)).toEqual([0.5, 1, 2, 16, 30, 30]);
});

test('stamps keep to real time when the wall clock is set back', () => {
  vi.useFakeTimers({ now: 1e9 });
  onTestFinished(() => void vi.useRealTimers());
  const clock = new ArrivalClock();
  const stamps = [clock.stamp()];
  vi.setSystemTime(1e9 - 2000);
  for (let second = 0; second < 60; second++) {
    vi.advanceTimersByTime(1000);
    stamps.push(clock.stamp());
  }
  for (let at = 1; at < stamps.length; at++) expect(stamps[at] - stamps[at - 1]).toBeCloseTo(1, 3);
});

test('frames that come in pairs keep to real time, and those that queued are not put in the future', () => {
  vi.useFakeTimers({ now: 1e9 });
  onTestFinished(() => void vi.useRealTimers());
  const clock = new ArrivalClock();
  const startSeconds = clock.stamp();
  let seconds = 0;
  for (let pair = 0; pair < 300; pair++) {
    vi.advanceTimersByTime(200);
    clock.stamp(0.1);
    seconds = clock.stamp(0.1) - startSeconds;
  }
  expect(Math.abs(seconds - 60)).toBeLessThan(0.2);
  vi.advanceTimersByTime(3000);
  const queued = [2, 1, 0].map((waitedSeconds) => clock.stamp(1, waitedSeconds) - startSeconds);
  expect(queued.map(Math.round)).toEqual([61, 62, 63]);
});

test('a step of a clock that the sender shares is not taken for a burst, and a later burst still is', () => {
  vi.useFakeTimers({ now: 1e9 });
  onTestFinished(() => void vi.useRealTimers());
  const clock = new ArrivalClock();
  const startSeconds = clock.stamp();
  const next = (stepSeconds: number) => {
    vi.advanceTimersByTime(100);
    return clock.stamp(stepSeconds) - startSeconds;
  };
  vi.setSystemTime(1e9 + 8000);
  // This frame was on its way during the step.
  expect(next(0.1)).toBeCloseTo(0.1, 3);
  expect(next(8.1)).toBeCloseTo(0.2, 3);
  expect(next(9)).toBeGreaterThan(8);
});
