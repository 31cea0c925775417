import { availableParallelism } from 'node:os';
import type { OnlineStatus } from '../../protocol/status.js';
import type { Detector } from '../detect/detector.js';
import type { Image } from '../frame.js';
import { counted, type Notes } from './findings.js';
import type { Sample } from './sample-source.js';

const TIMING_MS = 1000;
const LEAST_RUNS = 3;
/** Below this, people move so far between frames that tracks start to break. */
const ENOUGH_FRAMES_PER_SECOND = 10;
const MOST_DROPPED_SHARE = 0.1;
const SPEED_UP = 'Set a smaller detector.inputSize, use a GPU (detector.providers), or a faster device.';

export interface Timing {
  camera: string;
  /** Of the detector alone. */
  framesPerSecond: number;
  live: boolean;
  sample?: Sample;
}

/** Frames a second. The first run, which plans for the picture's size, is left out. */
export async function timeDetector(detector: Detector, image: Image): Promise<number> {
  await detector.detect(image);
  const startMs = performance.now();
  let runs = 0;
  for (; runs < LEAST_RUNS || performance.now() - startMs < TIMING_MS; runs++) await detector.detect(image);
  return Number(((1000 * runs) / (performance.now() - startMs)).toPrecision(3));
}

function neededBy({ sample }: Timing): number {
  return Math.min(ENOUGH_FRAMES_PER_SECOND, sample?.framesPerSecond ?? Infinity);
}

export function checkDeviceSpeed(timings: Timing[], threads: number, notes: Notes): void {
  for (const timing of timings) {
    const { camera, framesPerSecond, live, sample } = timing;
    const own = notes.on('speed', camera);
    const picture = sample ? '' : ', on a blank 1280x720 picture';
    const message = `This device detects ${framesPerSecond} frames a second with ${counted(threads, 'thread')}${picture}.`;
    const figures = { framesPerSecond, threads };
    if (!live || framesPerSecond >= neededBy(timing)) own.ok(message, figures);
    else own.warn(`${message} A live camera needs ${neededBy(timing)}.`, SPEED_UP, figures);
  }
  const live = timings.filter((timing) => timing.live);
  const cores = live.reduce((sum, timing) => sum + (threads * neededBy(timing)) / timing.framesPerSecond, 0);
  if (live.length < 2 || cores <= availableParallelism()) return;
  notes
    .on('speed')
    .warn(
      `Together the ${live.length} live cameras need about ${Math.ceil(cores)} cores, and this device has ${availableParallelism()}.`,
      'Spread them over more devices with baton deploy, and check each with --camera.',
    );
}

export function checkAgentSpeed({ feed }: OnlineStatus, notes: Notes): void {
  const { stream, framesPerSecond, frames, framesDropped } = feed;
  if (stream !== 'up') return;
  const droppedShare = framesDropped / Math.max(1, frames + framesDropped);
  const message = `Its agent handles ${framesPerSecond} frames a second, and has dropped ${Math.round(100 * droppedShare)}%.`;
  const isBehind = droppedShare > MOST_DROPPED_SHARE && framesPerSecond < ENOUGH_FRAMES_PER_SECOND;
  if (isBehind) notes.warn(message, SPEED_UP, { framesPerSecond });
  else notes.ok(message, { framesPerSecond });
}
