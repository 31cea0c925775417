// A recording's own times and picture, on every ffmpeg.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { Encoder } from '../../../agent/video/encoder.js';
import { InputError } from '../../../protocol/input-error.js';
import { scratchFolder } from '../../support/baton.js';
import { FFMPEGS, listen } from '../../support/cameras.js';
import { markerImage } from '../../support/marker-detector.js';
import { markerBox, retimed, sharedFolder, switchFfmpeg, tenths, timesOf } from '../../support/recordings.js';
import { ffmpeg, H264, openCamera, readAll, walk, walkBox, writeVideo } from '../../support/video.js';

const folder = sharedFolder();
const at = (name: string) => join(folder, name);
const PAUSED = [...tenths(5), ...tenths(5, 60)];

/** Dahua's container: each frame behind a header with the date, and a counter of milliseconds. */
function dahua(frames: Buffer, times: number[]) {
  const starts = [...frames.keys()].filter((i) => frames.indexOf('0000000109', i, 'hex') === i);
  const packets = starts.map((start, n) => {
    const [body, head, tail] = [frames.subarray(start, starts[n + 1]), Buffer.alloc(32), Buffer.alloc(8)];
    const seconds = Math.floor(times[n]);
    head.write('DHAV');
    head[4] = n === 0 ? 0xfd : 0xfc;
    head.writeUInt32LE(n, 8);
    head.writeUInt32LE(body.length + 40, 12);
    head.writeUInt32LE(0x64c29000 + (Math.floor(seconds / 60) << 6) + (seconds % 60), 16);
    head.writeUInt16LE(Math.round(1000 * times[n]) % 65536, 20);
    head.set([8, 0, 0x80, 0, 192 / 8, 128 / 8, 0x81, 0, 8, 10], 22);
    tail.write('dhav');
    tail.writeUInt32LE(body.length + 40, 4);
    return Buffer.concat([head, body, tail]);
  });
  return Buffer.concat(packets);
}

beforeAll(() => {
  const clean = writeVideo(at('clean.mp4'), walk(10));
  const copy = (name: string, ...options: string[]) => ['-c', 'copy', ...options, at(name)];
  const paused = writeVideo(at('pause.mp4'), walk(10), [...H264, ...retimed('T+59.5*gte(N,5)')]);
  ffmpeg(['-i', paused, ...copy('pause.ts'), ...copy('pause.flv')]);
  writeVideo(at('weekend.mkv'), walk(10), [...H264, ...retimed('T+200000*gte(N,5)')]);
  ffmpeg([
    ...['-i', clean, ...copy('wraps.ts', '-output_ts_offset', '95441.8'), ...copy('clean.ts')],
    ...copy('late-clock.ts', '-output_ts_offset', '70000'),
    ...copy('late-clock.mkv', '-output_ts_offset', '70000'),
    ...copy('rate.h264', '-bsf:v', 'h264_mp4toannexb,h264_metadata=aud=insert'),
    ...['-c:v', 'libx265', '-x265-params', 'vui-timing-info=0:log-level=none', at('no-rate.h265')],
    ...[at('no-rate.mjpeg'), '-vf', 'transpose=clock', ...H264, at('sideways.mp4')],
    ...['-vf', 'scale=96:128,setsar=2', ...H264, at('wide.mp4')],
    ...['-vf', 'scale=192:64,setsar=1/2', ...H264, at('tall.mkv')],
    ...['-vf', 'scale=96:128,setsar=1,transpose=cclock', ...H264, at('untagged.mp4')],
  ]);
  writeFileSync(at('pause.dav'), dahua(readFileSync(at('rate.h264')), PAUSED));
  writeFileSync(
    at('reset.ts'),
    Buffer.concat(['late-clock.ts', 'clean.ts'].map((name) => readFileSync(at(name)))),
  );
  const sound = ['-f', 'lavfi', '-i', 'sine=d=4', '-itsoffset', '3', '-i', clean];
  ffmpeg([...sound, ...['late.mkv', 'late.ts'].flatMap((name) => ['-c:v', 'copy', '-c:a', 'mp2', at(name)])]);
  const both = (name: string, first: string, second: string) => [
    ...['-map', '0', '-map', '1', '-c:v:0', 'mjpeg', '-c:v:1', 'copy'],
    ...['-disposition:v:0', first, '-disposition:v:1', second, at(name)],
  ];
  const still = ['-f', 'lavfi', '-i', 'color=s=64x64:d=0.04', '-i', clean];
  ffmpeg([
    ...still,
    ...both('still-first.mkv', '0', 'default'),
    ...both('still-default.mkv', 'default', '0'),
  ]);
});

test('a pipe is read only once', async () => {
  const source = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [source]);
  const [result] = await Promise.all([readAll({ source }), writeFile(source, readFileSync(at('rate.h264')))]);
  expect(result.frames).toHaveLength(10);
});

test('a live picture is turned and stretched too', async () => {
  const picture = ffmpeg(['-i', at('untagged.mp4'), '-frames:v', '1', '-f', 'mjpeg', '-']);
  const port = await listen(
    createServer((_request, response) => response.setHeader('Content-Type', 'image/jpeg').end(picture)),
  );
  const { source } = openCamera({ source: `http://127.0.0.1:${port}/a.jpg`, rotate: 90, pixelAspect: 0.5 });
  expect.assertions(2);
  for await (const frame of source) {
    if ('downAtSeconds' in frame) continue;
    expect(frame).toMatchObject({ widthPx: 192, heightPx: 128 });
    expect(Math.abs(markerBox(frame.image)![0] - walkBox(0)[0])).toBeLessThan(5);
    break;
  }
});

describe.each(FFMPEGS)('%s', (_name, choose) => {
  const read = (name: string, keys = {}, maxHeightPx?: number) =>
    readAll({ source: at(name), ...keys }, maxHeightPx);

  test.for(['pause.mp4', 'pause.ts', 'pause.flv', 'pause.dav'])(
    'keeps the pause in %s',
    async (name, context) => {
      switchFfmpeg(choose(context));
      const result = await read(name);
      expect(timesOf(result)).toEqual(PAUSED);
      expect(result.pauses).toEqual([expect.closeTo(60)]);
      expect(result.frames[0].framesPerSecond).toBe(10);
      expect(result.notices).toEqual([expect.stringContaining('pauses for 59.6 s after 0.4 s')]);
    },
  );

  test.for([
    ['weekend.mkv', [...tenths(5), ...tenths(5, 200_000.5)]],
    ['wraps.ts', tenths(10)],
    ['late-clock.ts', tenths(10)],
    ['late-clock.mkv', tenths(10)],
    ['reset.ts', tenths(20)],
    ['rate.h264', tenths(10)],
    ['still-first.mkv', tenths(10)],
    ['still-default.mkv', tenths(10)],
  ] as const)('times %s', async ([name, times], context) => {
    switchFfmpeg(choose(context));
    const result = await read(name);
    expect(timesOf(result)).toEqual(times);
    expect(result.frames[0]).toMatchObject({ widthPx: 192, heightPx: 128, framesPerSecond: 10 });
  });

  test.for(['late.mkv', 'late.ts'])('keeps the late first picture of %s', async (name, context) => {
    switchFfmpeg(choose(context));
    expect(timesOf(await read(name))).toEqual(tenths(10, 3).map((time) => expect.closeTo(time, 1)));
  });

  test.for(['no-rate.h265', 'no-rate.mjpeg'])('asks for the rate of %s', async (name, context) => {
    switchFfmpeg(choose(context));
    const error = await read(name).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/states no frame rate.*fps/);
    expect(timesOf(await read(name, { fps: 10 }))).toEqual(tenths(10));
  });

  test('plays a late clock at once when told to play in real time', async (context) => {
    switchFfmpeg(choose(context));
    expect(timesOf(await read('late-clock.mkv', { ffmpegInput: ['-re'] }))).toEqual(tenths(10));
  });

  test("begins where the user's own options seek to", async (context) => {
    switchFfmpeg(choose(context));
    expect(timesOf(await read('clean.mp4', { ffmpegInput: ['-ss', 0.5, '-t', 0.3] }))).toEqual(tenths(3));
  });

  test.for([
    ['wide.mp4', {}],
    ['tall.mkv', {}],
    ['sideways.mp4', { rotate: 270 }],
    ['untagged.mp4', { rotate: 90, pixelAspect: 0.5 }],
  ] as const)('shows %s upright and in square pixels', async ([name, keys], context) => {
    switchFfmpeg(choose(context));
    const [frame] = (await read(name, keys, 64)).frames;
    expect(frame).toMatchObject({ widthPx: 192, heightPx: 128, image: { widthPx: 96, heightPx: 64 } });
    markerBox(frame.image)!.forEach((px, side) =>
      expect(Math.abs(2 * px - walkBox(0)[side])).toBeLessThan(5),
    );
  });

  test.for(['.mp4', '.mkv', '.avi', '.webm'])(
    'writes each frame at its own time, as %s',
    async (extension, context) => {
      switchFfmpeg(choose(context));
      const [source, times] = [join(scratchFolder(), `a${extension}`), [0, 0.1, 0.4, 0.5, 60.5, 60.6]];
      const image = markerImage(48, 32, [8, 8, 16, 16]);
      const encoder = new Encoder(source, image, 10);
      for (const seconds of times) await encoder.write(image.rgb, seconds);
      await encoder.finish();
      const result = await readAll({ source });
      expect(timesOf(result)).toEqual(times);
      expect(markerBox(result.frames[0].image)).toEqual([8, 8, 16, 16]);
    },
  );

  test.for([
    ['.mp4', 140_000],
    ['.avi', 7000],
  ] as const)('keeps a pause of hours, as %s', async ([extension, pauseSeconds], context) => {
    switchFfmpeg(choose(context));
    const [source, image] = [join(scratchFolder(), `a${extension}`), markerImage(48, 32)];
    const encoder = new Encoder(source, image, 10);
    for (const seconds of [...tenths(2), ...tenths(2, pauseSeconds)]) await encoder.write(image.rgb, seconds);
    await encoder.finish();
    expect(timesOf(await readAll({ source })).slice(-2)).toEqual(tenths(2, pauseSeconds));
  });
});
