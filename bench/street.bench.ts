// Three real cameras from video to identities, against bare ONNX Runtime.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../protocol/built-file.js';
import { DEFAULT_MODEL } from '../agent/detect/detector.js';
import { defaultInputSize } from '../agent/detect/input-size.js';
import type { Size } from '../agent/frame.js';
import { findFfmpeg } from '../agent/video/find-ffmpeg.js';
import { openSource } from '../agent/video/open-source.js';
import { turnOffTelemetry } from '../agent/detect/telemetry.js';
import { sourceSettingsOf } from '../agent/video/source-settings.js';
import { newHealth } from '../agent/video/source.js';
import { loadSite } from '../files/load-site.js';
import type { Site } from '../protocol/site/site.js';
import { dataPath } from './data.js';
import { HAS_PROC, timed } from './process-usage.js';
import { printTable } from './table.js';

const SITE = dataPath('street', 'site.yaml');
const BATON = fileURLToPath(builtFile('cli/main.js'));
const run = promisify(execFile);

/** The size is the detector's input. */
interface Video extends Size {
  path: string;
  frames: number;
}

async function describeVideo(site: Site, camera: string): Promise<Video> {
  const settings = sourceSettingsOf(site, camera);
  const context = {
    maxHeightPx: 720,
    health: newHealth(),
    notice() {},
    signal: new AbortController().signal,
  };
  const video = { path: settings.address, frames: 0, widthPx: 0, heightPx: 0 };
  for await (const frame of openSource(settings, context))
    if ('frameNumber' in frame) Object.assign(video, defaultInputSize(frame), { frames: frame.frameNumber });
  return video;
}

/** With no `ffmpeg`, the model runs on a tensor that is already made. */
async function bareLoop(videos: Video[], threads: number, ffmpeg?: string): Promise<void> {
  const workerData = { model: DEFAULT_MODEL, videos, threads, ffmpeg };
  turnOffTelemetry();
  await once(new Worker(new URL('bare-loop.js', import.meta.url), { execArgv: [], workerData }), 'exit');
}

if (!existsSync(SITE) || !HAS_PROC) {
  console.log('Skipped: this needs Linux, and the street videos under BATON_DATA.');
} else {
  const folder = mkdtempSync(join(tmpdir(), 'baton-street-'));
  process.once('exit', () => rmSync(folder, { recursive: true }));
  const site = loadSite(SITE);
  const videos = await Promise.all(Object.keys(site.cameras).map((camera) => describeVideo(site, camera)));
  const cores = availableParallelism();
  const threads = Math.max(1, Math.floor(cores / videos.length));
  const shares = videos.map((video) => ({ ...video, frames: Math.round(video.frames / cores) }));
  const bare = await timed(() =>
    Promise.all(videos.map((video) => bareLoop([video], threads, findFfmpeg().path))),
  );
  const timings = {
    'Bare loop: decode each frame and run the model': bare,
    '`baton run`': await timed(() =>
      run(process.execPath, [BATON, 'run', SITE, '--out', join(folder, 'out')]),
    ),
    'The model alone, with no video, spread evenly over the cores': await timed(() =>
      Promise.all(Array.from({ length: cores }, () => bareLoop(shares, 1))),
    ),
  };
  printTable(
    ['Work', 'Seconds', 'Ratio', 'CPU seconds', 'Ratio'],
    Object.entries(timings).map(([name, { seconds, cpuSeconds }]) => [
      name,
      seconds.toFixed(1),
      (seconds / bare.seconds).toFixed(2),
      cpuSeconds.toFixed(1),
      (cpuSeconds / bare.cpuSeconds).toFixed(2),
    ]),
  );
}
