// What a camera costs while nothing moves, against the same view with people walking.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findFfmpeg } from '../agent/video/find-ffmpeg.js';
import { runFeed } from '../agent/vision/run-feed.js';
import { createSite } from '../files/load-site.js';
import { dataPath } from './data.js';
import { HAS_PROC, timed } from './process-usage.js';
import { printTable } from './table.js';

const FOOTAGE = dataPath('mot', 'PETS09-S2L1', 'video.avi');
const FRAMES = { busy: 150, still: 500 };
const STILL_CLIP_FRAMES = 50;

const ffmpeg = (...words: string[]): unknown => execFileSync(findFfmpeg().path, ['-v', 'error', ...words]);

/** As a camera would send it: H.264 at 25 frames a second, with sensor noise and a key frame every 2 s. */
function encodeScene(path: string, size: string, scene: keyof typeof FRAMES): string {
  const freeze = scene === 'still' ? 'trim=start_frame=100:end_frame=101,loop=-1:1,' : '';
  const filters = `${freeze}setpts=N/25/TB,scale=${size},noise=alls=6:allf=t`;
  const clipFrames = scene === 'still' ? STILL_CLIP_FRAMES : FRAMES.busy;
  const codec = ['-c:v', 'libx264', '-preset', 'superfast', '-g', '50', '-bf', '0', '-crf', '26', '-r', '25'];
  ffmpeg('-i', FOOTAGE, '-vf', filters, '-frames:v', `${clipFrames}`, ...codec, `${path}-clip.mp4`);
  ffmpeg(
    '-stream_loop',
    `${FRAMES[scene] / clipFrames - 1}`,
    '-i',
    `${path}-clip.mp4`,
    '-c',
    'copy',
    `${path}.mp4`,
  );
  return `${path}.mp4`;
}

async function watch(source: string): Promise<{ cpuMs: number; skipped: number; durations: number[] }> {
  const site = createSite({ name: 'bench', cameras: { door: { source } } });
  const options = { firstObservationNumber: 1, keepBoxes: false, threads: 1 };
  const durations: number[] = [];
  let [frames, skipped] = [0, 0];
  const { cpuSeconds } = await timed(() =>
    runFeed(
      { site, camera: 'door', options },
      {
        observation: ({ enter, leave }, inView) => inView || durations.push(leave - enter),
        progress: (_seconds, health) => ({ frames, framesSkippedAsStill: skipped } = health),
        notice: (_level, text) => console.error(text),
      },
      new AbortController().signal,
    ),
  );
  return { cpuMs: (1000 * cpuSeconds) / frames, skipped: skipped / frames, durations };
}

if (!existsSync(FOOTAGE) || !HAS_PROC) {
  console.log('Skipped: this needs Linux, and the PETS video under BATON_DATA.');
} else {
  const folder = mkdtempSync(join(tmpdir(), 'baton-still-'));
  process.once('exit', () => rmSync(folder, { recursive: true }));
  const rows = [];
  for (const size of ['768x576', '1280x720', '1920x1080']) {
    const busy = await watch(encodeScene(join(folder, `busy-${size}`), size, 'busy'));
    const still = await watch(encodeScene(join(folder, `still-${size}`), size, 'still'));
    const kept = still.durations.filter((seconds) => seconds > (0.95 * FRAMES.still) / 25).length;
    const costs = [busy.cpuMs.toFixed(1), still.cpuMs.toFixed(1), (still.cpuMs / busy.cpuMs).toFixed(2)];
    rows.push([
      size,
      ...costs,
      `${(100 * still.skipped).toFixed(0)}%`,
      `${kept} of ${still.durations.length}`,
    ]);
  }
  const header = [
    'Video',
    'Busy, CPU ms a frame',
    'Still',
    'Ratio',
    'Frames skipped',
    'Standing people kept',
  ];
  printTable(header, rows);
}
