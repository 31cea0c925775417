import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import packagedFfmpeg from '@ffmpeg-installer/ffmpeg';
import { afterAll, onTestFinished } from 'vitest';
import type { Image } from '../../agent/frame.js';
import { describeFfmpeg, findFfmpeg, madeExecutable } from '../../agent/video/find-ffmpeg.js';
import { MARKER } from './marker-detector.js';

/** Runs the rest of the test on the ffmpeg that one of `FFMPEGS` chooses. Inputs are best made before. */
export function switchFfmpeg({ PATH }: NodeJS.ProcessEnv) {
  const path = PATH ? join(PATH, 'ffmpeg') : madeExecutable(packagedFfmpeg.path);
  if (!described.has(path))
    described.set(path, describeFfmpeg(path, execFileSync(path, ['-version'], { encoding: 'utf8' }), !PATH));
  const before = { ...findFfmpeg() };
  Object.assign(findFfmpeg(), described.get(path));
  onTestFinished(() => void Object.assign(findFfmpeg(), before));
}
const described = new Map();

/** A folder that a whole file of tests shares. */
export function sharedFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'baton-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const toMs = (seconds: number) => Math.round(seconds * 1000) / 1000;
export const timesOf = ({ frames }) => frames.map(({ timeSeconds }) => toMs(timeSeconds));
export const tenths = (count: number, from = 0) =>
  Array.from({ length: count }, (_, n) => toMs(from + n / 10));

/** ffmpeg's options to give frame N, now at T seconds, another time. */
export const retimed = (seconds: string) => [
  ...['-vf', `setpts='round((${seconds})/TB)'`],
  ...[findFfmpeg().frameTimingOption, 'passthrough'],
];

/** Left, top, width and height of all that has the marker's colour. */
export function markerBox({ rgb, widthPx, heightPx }: Image) {
  let [left, top, right, bottom] = [Infinity, Infinity, -1, -1];
  for (let y = 0, at = 0; y < heightPx; y++)
    for (let x = 0; x < widthPx; x++, at += 3) {
      if (Math.abs(rgb[at] - MARKER[0]) > 60 || Math.abs(rgb[at + 2] - MARKER[2]) > 40) continue;
      [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), y];
    }
  return right < 0 ? undefined : [left, top, right + 1 - left, bottom + 1 - top];
}
