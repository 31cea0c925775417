// Checks that the detector is fast enough for the live cameras.
import { availableParallelism } from 'node:os';
import { counted } from '../protocol/counted.js';
import type { OnlineStatus } from '../protocol/status.js';
import type { Detector } from '../agent/detect/detector.js';
import { RATE } from '../agent/detect/tuning.js';
import type { Image } from '../agent/frame.js';
import type { Notes } from './findings.js';
import type { Sample } from './sample-source.js';

const TIMING_MS = 1000;
const LEAST_RUNS = 3;
/** If the timing got less of a processor than this, other programs were competing for it. */
const LEAST_PROCESSOR_SHARE = 0.6;
/** The detector's usual rate. Well below it, people move so far between frames that tracks start to break. */
const ENOUGH_FRAMES_PER_SECOND = Math.floor(RATE.usualPerSecond);
const MOST_DROPPED_SHARE = 0.1;
const SPEED_UP = 'Set a smaller detector.inputSize, use a GPU (detector.providers), or a faster device.';

export interface Rate {
  /** Of the detector alone. */
  framesPerSecond: number;
  /** Other programs had most of the processor meanwhile. */
  wasBusy: boolean;
}

export interface Timing extends Rate {
  camera: string;
  live: boolean;
  sample?: Sample;
}

/** The first run is not timed, since the runtime then prepares for the picture's size. */
export async function timeDetector(detector: Detector, image: Image): Promise<Rate> {
  await detector.detect(image);
  const [startMs, startUsage] = [performance.now(), process.cpuUsage()];
  let runs = 0;
  for (; runs < LEAST_RUNS || performance.now() - startMs < TIMING_MS; runs++) await detector.detect(image);
  const elapsedMs = performance.now() - startMs;
  const { user, system } = process.cpuUsage(startUsage);
  const isOnProcessor = ['cpu', 'wasm'].includes(detector.provider);
  return {
    framesPerSecond: Number(((1000 * runs) / elapsedMs).toPrecision(3)),
    wasBusy: isOnProcessor && (user + system) / 1000 < LEAST_PROCESSOR_SHARE * elapsedMs,
  };
}

function neededBy({ sample }: Timing): number {
  return Math.min(ENOUGH_FRAMES_PER_SECOND, Math.ceil(sample?.framesPerSecond ?? Infinity));
}

export function checkDeviceSpeed(timings: Timing[], threads: number, notes: Notes): void {
  for (const timing of timings) {
    const { camera, framesPerSecond, wasBusy, live, sample } = timing;
    const own = notes.on('speed', camera);
    const picture = sample ? '' : ', on a blank 1280x720 picture';
    const load = wasBusy ? ', while other programs kept it busy' : '';
    const message = `This device detects ${framesPerSecond} frames a second with ${counted(threads, 'thread')}${picture}${load}.`;
    const figures = { framesPerSecond, threads };
    if (!live || framesPerSecond >= neededBy(timing)) own.ok(message, figures);
    else
      own.warn(
        `${message} A live camera needs ${neededBy(timing)}.`,
        wasBusy ? 'Stop them, and check again.' : SPEED_UP,
        figures,
      );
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
  const { stream, frames, framesDropped } = feed;
  const framesPerSecond = feed.detectorFps ?? feed.framesPerSecond;
  if (stream !== 'up') return;
  const droppedShare = framesDropped / Math.max(1, frames + framesDropped);
  const message = `Its agent handles ${framesPerSecond} frames a second, and has dropped ${Math.round(100 * droppedShare)}%.`;
  const isBehind = droppedShare > MOST_DROPPED_SHARE && framesPerSecond < ENOUGH_FRAMES_PER_SECOND;
  if (isBehind) notes.warn(message, SPEED_UP, { framesPerSecond });
  else notes.ok(message, { framesPerSecond });
}
