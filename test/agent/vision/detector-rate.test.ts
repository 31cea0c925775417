import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { thumbnailOf } from '../../../agent/observations/thumbnail.js';
import { newHealth } from '../../../agent/video/source.js';
import { detectedFrames } from '../../../agent/vision/detected-frames.js';
import { DetectorRate } from '../../../agent/vision/detector-rate.js';
import { trackSettingsOf } from '../../../agent/vision/settings.js';
import { createSite } from '../../../files/load-site.js';
import { scratchFolder } from '../../support/baton.js';
import { markerDetector } from '../../support/marker-detector.js';
import { type CameraKeys, H264, walk, walkBox, writeVideo } from '../../support/video.js';

function open(camera: CameraKeys, fps?: number | 'all') {
  const detector = { ...markerDetector(scratchFolder()), fps };
  const site = createSite({ name: 'test', cameras: { door: { ...camera, detector, skipStill: false } } });
  const context = { health: newHealth(), signal: new AbortController().signal, notice() {} };
  return detectedFrames(trackSettingsOf(site, 'door', 1), context);
}

/** The numbers of all the frames, and of those used with where the marker was found in each. */
async function read(camera: CameraKeys, fps?: number | 'all', pauseMs = 0) {
  const [numbers, used, lefts]: number[][] = [[], [], []];
  for await (const frame of open(camera, fps)) {
    if ('downAtSeconds' in frame) continue;
    numbers.push(frame.frameNumber);
    if ('isSkipped' in frame) continue;
    used.push(frame.frameNumber);
    lefts.push(frame.detections.boxes[0]);
    await sleep(pauseMs);
  }
  return { numbers, used, lefts };
}

const from = (first: number, count: number, step = 1) =>
  Array.from({ length: count }, (_, at) => first + step * at);

describe('in a recording', () => {
  const video = (options = H264, name = 'a.mp4') =>
    writeVideo(join(scratchFolder(), name), walk(30), options);

  test.each([
    [undefined, 25, from(1, 10, 3)],
    [undefined, 7, from(1, 30)],
    ['all', 25, from(1, 30)],
    [2, undefined, from(1, 6, 5)],
    [4, undefined, [1, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 29]],
  ] as const)(
    'a rate of %s, at a true rate of %s, uses the right frames',
    async (fps, trueRate, expected) => {
      const { numbers, used, lefts } = await read({ source: video(), fps: trueRate }, fps);
      expect([numbers, used]).toEqual([from(1, 30), expected]);
      used.forEach((frame, at) => expect(Math.abs(lefts[at] - walkBox(frame - 1)[0])).toBeLessThan(1.5));
    },
  );

  test('frames are chosen by their times, so the first after a pause is used', async () => {
    const source = video([...H264, '-vf', "select='lt(n,7)+gt(n,17)'", '-vsync', 'vfr'], 'a.mkv');
    expect((await read({ source }, 2)).used).toEqual([1, 6, 8, 13, 18]);
  });

  test('a slow reader gets what a quick one does', async () => {
    const camera = { source: video(), fps: 25 };
    expect(await read(camera, undefined, 200)).toEqual(await read(camera));
  });
});

test('a slow MJPEG camera, whose timestamps claim 25 frames a second, has every frame used', async () => {
  const jpeg = thumbnailOf({ widthPx: 1, heightPx: 1, rgb: new Uint8Array(3) }, [0, 0, 64, 48]);
  const head = `--frame\r\nContent-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`;
  let gapMs = 10;
  const server = createServer(async (_request, response) => {
    response.writeHead(200, { 'content-type': 'multipart/x-mixed-replace;boundary=frame' });
    for (; !response.destroyed; await sleep(gapMs))
      response.write(Buffer.concat([Buffer.from(head), jpeg, Buffer.from('\r\n')]));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const frames: { frameNumber: number; timeSeconds: number; isSkipped?: true }[] = [];
  let slowedSeconds = Infinity;
  for await (const frame of open(
    { source: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` },
    5,
  )) {
    if ('downAtSeconds' in frame) continue;
    if (frames.push(frame) === 20) [gapMs, slowedSeconds] = [500, Date.now() / 1000];
    if (frame.timeSeconds > slowedSeconds + 4) break;
  }
  expect(frames.map(({ frameNumber }) => frameNumber)).toEqual(from(1, frames.length));
  expect(frames.slice(0, 20).filter(({ isSkipped }) => isSkipped).length).toBeGreaterThan(10);
  expect(frames.slice(-3).map(({ isSkipped }) => isSkipped)).toEqual(Array(3).fill(undefined));
});

test('a camera that falls behind says so once, and again when it has caught up', () => {
  const [health, notices] = [newHealth(), [] as string[]];
  const rate = new DetectorRate(health, (level, text) => notices.push(`${level}: ${text}`));
  for (let frame = 0; frame <= 8 * 60; frame++) {
    if (frame > 8 * 10 && frame < 8 * 40 && frame % 4 > 0) health.framesDropped++;
    else rate.count(frame / 8);
  }
  expect(notices).toEqual([
    expect.stringMatching(/^warn: .*lowered from 8 to 2 frames a second/),
    expect.stringMatching(/^info: .*again, at 8 frames/),
  ]);
});

test('the burst with which a stream opens is not blamed on the detector', () => {
  const [health, notices] = [newHealth(), [] as string[]];
  const rate = new DetectorRate(health, (_, text) => notices.push(text));
  for (let frame = 0; frame < 8 * 12; frame++) {
    if (frame === 2) health.framesDropped += 40;
    rate.count(frame / 8);
  }
  expect([notices, health.detectorFps]).toEqual([[], 8]);
});
