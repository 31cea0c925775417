import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Image } from '../../../agent/frame.js';
import { sourceSettingsOf } from '../../../agent/video/source-settings.js';
import { InputError } from '../../../protocol/input-error.js';
import { createSite } from '../../../files/load-site.js';
import { scratchFolder } from '../../support/baton.js';
import { markerImage } from '../../support/marker-detector.js';
import { ffmpeg, H264, openCamera, readAll, walk, walkBox, writeVideo } from '../../support/video.js';

const LOSSLESS = ['-c:v', 'png'];
const scratch = (name: string) => join(scratchFolder(), name);
const timesOf = ({ frames }) => frames.map(({ timeSeconds }) => Math.round(timeSeconds * 1000) / 1000);
const tenths = (count: number) => Array.from({ length: count }, (_, frame) => frame / 10);
const redAt = ({ rgb, widthPx }: Image, x: number, y: number) => rgb[3 * (y * widthPx + x)];

test('a slow reader gets every frame, pixel for pixel, at its own time', async () => {
  const images = walk(30);
  const { source, health, notices } = openCamera({ source: writeVideo(scratch('a.mov'), images, LOSSLESS) });
  let count = 0;
  for await (const frame of source) {
    if ('downAtSeconds' in frame) throw new Error('A file is never down.');
    await new Promise((resolve) => setTimeout(resolve, 10));
    expect(Buffer.compare(frame.image!.rgb, images[count].rgb)).toBe(0);
    expect(frame.timeSeconds).toBeCloseTo(count / 10);
    expect(frame.frameNumber).toBe(++count);
  }
  expect([count, health.totalFrames, notices]).toEqual([30, 30, []]);
});

describe('video as people really save it', () => {
  test('rotated by a phone', async () => {
    const [stored, source] = [writeVideo(scratch('a.mp4'), walk(3)), scratch('turned.mp4')];
    const bytes = readFileSync(stored);
    // The track header's matrix, set to a quarter turn clockwise. ffmpeg's option for it varies by version.
    [0, 1, 0, -1, 0].forEach((value, at) =>
      bytes.writeInt32BE(value << 16, bytes.lastIndexOf('tkhd') + 44 + 4 * at),
    );
    writeFileSync(source, bytes);
    const [frame] = (await readAll({ source })).frames;
    expect([frame.widthPx, frame.heightPx]).toEqual([128, 192]);
    expect(redAt(frame.image!, 68, 32)).toBeGreaterThan(200);
    const [reduced] = (await readAll({ source }, 96)).frames;
    expect(reduced).toMatchObject({ widthPx: 128, heightPx: 192, image: { widthPx: 64, heightPx: 96 } });
  });

  test.each(['gray', 'gray16be', 'pal8', 'rgba'])('in the pixel format %s', async (format) => {
    const source = writeVideo(scratch('a.mov'), walk(3), [...LOSSLESS, '-pix_fmt', format]);
    const { frames } = await readAll({ source });
    expect(frames.map(({ image }) => image!.rgb.length)).toEqual(Array(3).fill(3 * 192 * 128));
    expect(redAt(frames[0].image!, 30, 60)).toBeGreaterThan(redAt(frames[0].image!, 100, 60) + 15);
  });

  test.each([
    [161, 97],
    [3, 501],
    [1, 1],
  ])('of %i by %i pixels', async (widthPx, heightPx) => {
    const image = markerImage(widthPx, heightPx, [0, 0, 1, 1]);
    const { frames } = await readAll({ source: writeVideo(scratch('a.mov'), [image, image], LOSSLESS) });
    expect(frames).toMatchObject(Array(2).fill({ widthPx, heightPx }));
    expect(Buffer.compare(frames[1].image!.rgb, image.rgb)).toBe(0);
  });

  test('of variable frame rate', async () => {
    const some = ['-vf', "select='lt(n,3)+eq(n,10)+gt(n,17)'", '-vsync', 'vfr'];
    const source = writeVideo(scratch('a.mkv'), walk(20), [...H264, ...some]);
    expect(timesOf(await readAll({ source }))).toEqual([0, 0.1, 0.2, 1, 1.8, 1.9]);
  });

  test('with no timestamps', async () => {
    expect(timesOf(await readAll({ source: writeVideo(scratch('a.h264'), walk(12)) }))).toEqual(tenths(12));
  });

  test('joined from pieces whose clocks start again and whose sizes differ', async () => {
    const larger = Array(10).fill(markerImage(384, 256, [40, 60, 48, 120]));
    const pieces = [walk(10), larger].map((images) => readFileSync(writeVideo(scratch('a.ts'), images)));
    const source = scratch('joined.ts');
    writeFileSync(source, Buffer.concat(pieces));
    const result = await readAll({ source });
    expect(timesOf(result)).toEqual(tenths(20));
    expect(result.frames[19]).toMatchObject({ widthPx: 192, heightPx: 128 });
    expect(redAt(result.frames[19].image!, 30, 60)).toBeGreaterThan(200);
    expect(result.notices).toEqual([]);
  });

  test.each(['a.mp4', 'a.mkv'])('cut short: %s', async (name) => {
    const source = writeVideo(scratch(name), walk(60), [...LOSSLESS, '-movflags', 'faststart']);
    const whole = readFileSync(source);
    writeFileSync(source, whole.subarray(0, whole.length * 0.6));
    const { frames, notices } = await readAll({ source });
    expect(frames.length).toBeGreaterThan(20);
    expect(notices).toEqual([expect.stringContaining(`cut short`)]);
    expect(notices[0]).toContain(`${frames.length} readable frames`);
  });

  test.each(['front door é.mp4', '-i.mp4', 'rec 09:00:00.mp4', "100%d it's $(x).mp4"])(
    'named %s',
    async (name) => {
      expect((await readAll({ source: writeVideo(scratch(name), walk(3)) })).frames).toHaveLength(3);
    },
  );

  test('begun at different times, or with a wrong rate in the header', async () => {
    const source = writeVideo(scratch('a.mp4'), walk(3));
    expect(timesOf(await readAll({ source, start: 12.5 }))).toEqual([12.5, 12.6, 12.7]);
    expect(timesOf(await readAll({ source, start: '1970-01-01T01:01:00+01:00', fps: 4 }))).toEqual([
      60, 60.25, 60.5,
    ]);
    const cameras = { dated: { source, start: '2025-03-01T09:00:00Z' }, bare: { source } };
    expect(() => sourceSettingsOf(createSite({ name: 'test', cameras }), 'bare')).toThrow(
      /Give it a start too/,
    );
  });
});

describe('what is no video is refused by name', () => {
  const makers: Record<string, [(path: string) => unknown, RegExp]> = {
    'absent.mp4': [() => {}, /no such file/],
    'empty.mp4': [(path) => writeFileSync(path, ''), /not a video/],
    'noise.avi': [(path) => writeFileSync(path, Buffer.alloc(5000, 'f3a107', 'hex')), /not a video/],
    'notes.txt': [(path) => writeFileSync(path, 'Some words.\n'.repeat(500)), /this is text/],
    'sound.wav': [(path) => ffmpeg(['-f', 'lavfi', '-i', 'sine=d=0.2', path]), /no pictures/],
    'unfinished.mp4': [
      (path) => writeFileSync(path, readFileSync(writeVideo(path, walk(20))).subarray(0, 1500)),
      /moov atom not found/,
    ],
    folder: [mkdirSync, /needs seqinfo\.ini/],
  };
  test.each(Object.keys(makers))('%s', async (name) => {
    const [[make, cause], source] = [makers[name], scratch(name)];
    make(source);
    const error = await readAll({ source }).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(`${source}: `);
    expect(error.message).toMatch(cause);
  });
});

test('input options reach ffmpeg, and one that it refuses is blamed', async () => {
  const source = writeVideo(scratch('a.mp4'), walk(20));
  expect(
    (await readAll({ source, ffmpegInput: ['-c:v', 'h264', '-v', 'quiet', '-t', 0.5] })).frames,
  ).toHaveLength(5);
  await expect(readAll({ source, ffmpegInput: ['-c:v', 'h264_absent'] })).rejects.toThrow(
    /h264_absent.*ffmpegInput/,
  );
});

test('a sequence folder gives its pictures with its detections, in 0-based pixels', async () => {
  const source = scratch('50% sequence');
  for (const folder of ['img1', 'det']) mkdirSync(join(source, folder), { recursive: true });
  writeVideo(join(source.replace('%', '%%'), 'img1', '%06d.png'), walk(3), []);
  writeFileSync(
    join(source, 'seqinfo.ini'),
    '[Sequence]\nframeRate=5\nseqLength=3\nimWidth=192\nimHeight=128\n',
  );
  writeFileSync(join(source, 'det', 'det.txt'), '3,-1,25,31,24,60,0.5,-1,-1,-1\n');
  const result = await readAll({ source });
  expect(timesOf(result)).toEqual([0, 0.2, 0.4]);
  expect(result.frames.map(({ detections }) => detections!.count)).toEqual([0, 0, 1]);
  expect([...result.frames[2].detections!.boxes.subarray(0, 4)]).toEqual(walkBox(2));
  expect(Buffer.compare(result.frames[2].image!.rgb, walk(3)[2].rgb)).toBe(0);
});
