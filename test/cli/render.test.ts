import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { letterWithSystemFont } from '../../agent/video/system-lettering.js';
import { render } from '../../cli/render-action.js';
import { createSite } from '../../files/load-site.js';
import { summarise, writeResultFolder } from '../../files/result-folder.js';
import { baton, scratchFolder } from '../support/baton.js';
import { markerImage } from '../support/marker-detector.js';
import { missingPackage } from '../support/needs.js';
import { ffmpeg, writeVideo } from '../support/video.js';

/** It would end an ffmpeg filter, or be expanded by one. */
const ODD = "a':,%{pts} 門";

/** Two recordings of 2 s, the second an hour later. Ann is in both, and Bo only in the second. */
function recordRun() {
  const cwd = scratchFolder();
  writeVideo(join(cwd, 'a.mp4'), Array(20).fill(markerImage(192, 128)));
  const settings = {
    name: 's',
    cameras: { west: { source: 'a.mp4' }, [ODD]: { source: 'a.mp4', start: 3600 } },
  };
  writeFileSync(join(cwd, 'site.json'), JSON.stringify(settings));
  const stays = [
    ['ann', 'ann', 'west', 0, 20],
    ['ann-2', 'ann', ODD, 3600, 20],
    ['bo', 'bo', ODD, 3600.5, 120],
  ] as const;
  const observations = stays.map(([id, , camera, enter]) => ({ id, camera, enter, leave: enter + 1 }));
  const rows = observations.map(({ id, ...rest }, at) => ({
    ...rest,
    observation: id,
    identity: stays[at][1],
    previous: null,
  }));
  const boxes = new Map(stays.map(([id, , , , left]) => [id, Float32Array.of(11, left + 1, 51, 40, 40)]));
  const effort = { energy: 0, lowerBound: 0, optimal: true, rounds: 1, messages: 1, bytes: 1 };
  const summary = summarise(createSite(settings), { ...effort, rows, mode: 'batch' });
  writeResultFolder(join(cwd, 'out'), { rows, observations, summary, boxes, reportHtml: '' });
  return cwd;
}

test('the cameras are side by side on one clock, and a person has one colour in both', async () => {
  const cwd = recordRun();
  const { status, stdout } = await baton(
    ['render', 'out', '--site', 'site.json', '--out', 'v.mp4', '--json'],
    { cwd },
  );
  expect(status).toBe(0);
  const { frames, ...rest } = JSON.parse(stdout);
  expect(rest).toMatchObject({ cameras: ['west', ODD], widthPx: 384, heightPx: 128, framesPerSecond: 10 });
  // The hour between the two is left out.
  expect(Math.abs(frames - 60)).toBeLessThanOrEqual(1);
  const pixels = ffmpeg(['-i', join(cwd, 'v.mp4'), '-f', 'rawvideo', '-pix_fmt', 'rgb24', '-']);
  expect(pixels.length).toBe(frames * 3 * 384 * 128);
  const colourAt = (frame: number, x: number, y = 70) => [
    ...pixels.subarray(3 * (384 * (128 * frame + y) + x)).subarray(0, 3),
  ];
  const distance = (a: number[], b: number[]) => Math.hypot(...a.map((value, at) => value - b[at]));
  const [ann, annLater, bo] = [
    colourAt(10, 20),
    colourAt(frames - 10, 192 + 20),
    colourAt(frames - 10, 192 + 120),
  ];
  expect(distance(ann, annLater)).toBeLessThan(30);
  for (const other of [bo, colourAt(9, 20), colourAt(11, 20)])
    expect(distance(ann, other)).toBeGreaterThan(60);
  for (const dark of [colourAt(10, 300), colourAt(frames - 10, 100)])
    expect(Math.max(...dark)).toBeLessThan(10);
  expect(Math.min(...colourAt(10, 193, 1))).toBeGreaterThan(200);
});

test('what cannot be rendered is refused, and no recording is lost', async () => {
  const cwd = recordRun();
  const recording = readFileSync(join(cwd, 'a.mp4'));
  const attempt = (out: string, cameras?: object) => {
    if (cameras) writeFileSync(join(cwd, 'site.json'), JSON.stringify({ name: 's', cameras }));
    return expect(render(join(cwd, 'out'), { site: join(cwd, 'site.json'), out: join(cwd, out) })).rejects;
  };
  await attempt('a.mp4').toThrow('the source itself');
  await attempt('v.gif').toThrow('ends in .mp4');
  await attempt('v.mp4', { east: {} }).toThrow('no camera "west"');
  await attempt('v.mp4', { west: { source: '/dev/video9' } }).toThrow('it is live');
  await attempt('v.mp4', { west: { source: 'a.mp4' }, [ODD]: { source: 'gone.mp4' } }).toThrow('gone.mp4');
  expect([readFileSync(join(cwd, 'a.mp4')), existsSync(join(cwd, 'v.mp4'))]).toEqual([recording, false]);
});

test("a name in another script is lettered in the machine's font, as text", (context) => {
  const entrance = letterWithSystemFont('Вход', 24) ?? missingPackage(context, 'ffmpeg fonts-dejavu-core');
  expect(letterWithSystemFont('Ход', 24)!.widthPx).toBeLessThan(entrance.widthPx);
  expect(letterWithSystemFont('Сбор', 24)!.rgb).not.toEqual(entrance.rgb);
  // Expanded, this would be the one digit of the frame's number.
  expect(letterWithSystemFont("Вход%{frame_num}':,", 24)!.widthPx).toBeGreaterThan(3 * entrance.widthPx);
});
