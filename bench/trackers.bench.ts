// Every tracker's accuracy and speed, online and with hindsight, each with its default settings.
import { existsSync } from 'node:fs';
import { createTracker, TRACKER_NAMES } from '../agent/trackers/registry.js';
import type { Sequence } from '../evaluation/comparison.js';
import { scoreMotSequences } from '../evaluation/score-mot.js';
import { dataPath } from './data.js';
import { printTable } from './table.js';
import { simulateCrowd } from './tracking/crowd.js';
import { type Clip, framesOf, readClip, truthOf } from './tracking/footage.js';
import { TrackerRun, trackFrames } from './tracking/tracker-run.js';

const NEEDS_PIXELS = 'sparse';
const TIMING_SECONDS = 1;
const LEAST_ROUND_SECONDS = 0.05;

const whole = (value: number): string => Number(value.toPrecision(3)).toLocaleString('en');

function scores(sequences: Sequence[]): string {
  const { HOTA, MOTA, IDF1 } = scoreMotSequences(sequences);
  return [HOTA, MOTA, IDF1].map((score) => (100 * score).toFixed(1)).join(' / ');
}

/** By CPU time, in the best of several rounds, so that neither warm-up nor other programs count. */
function framesPerSecond(name: string, hindsight: boolean, { frames }: Clip): number {
  const options = { framesPerSecond: frames[0].framesPerSecond, hindsight };
  let best = 0;
  for (const untilSeconds = cpuSeconds() + TIMING_SECONDS; cpuSeconds() < untilSeconds;) {
    const beganSeconds = cpuSeconds();
    let frameCount = 0;
    for (; cpuSeconds() - beganSeconds < LEAST_ROUND_SECONDS; frameCount += frames.length) {
      const tracker = createTracker(name, { box() {}, end() {} }, options);
      for (const frame of frames) tracker.step(frame);
      tracker.finish();
    }
    best = Math.max(best, frameCount / (cpuSeconds() - beganSeconds));
  }
  return best;
}

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

async function compareTrackers(): Promise<void> {
  const names = ['PETS09-S2L1', 'TUD-Campus', 'TUD-Stadtmitte', 'MOT16-09'];
  const clips = await Promise.all(names.map((name) => readClip(dataPath('mot', name))));
  const runs = TRACKER_NAMES.flatMap((name) => [new TrackerRun(name, false), new TrackerRun(name, true)]);
  const video = dataPath('mot', names[0]);
  for await (const frame of framesOf(video, 'detections')) for (const run of runs) run.step(frame);
  const rows = runs.map((run) => {
    const { name, hindsight } = run;
    const onVideo = [
      scores([{ result: run.finish(), truth: truthOf(video) }]),
      whole(clips[0].frames.length / run.seconds),
    ];
    const label = [`\`${name}\``, hindsight ? 'hindsight' : 'online'];
    if (name === NEEDS_PIXELS) return [...label, '-', '-', '-', ...onVideo];
    const tracked = clips.map(({ frames, truth }) => ({
      result: trackFrames(name, hindsight, frames),
      truth,
    }));
    const speed = whole(framesPerSecond(name, hindsight, clips[0]));
    return [...label, scores(tracked.slice(0, 3)), scores(tracked.slice(3)), speed, ...onVideo];
  });
  console.log('Scores are HOTA / MOTA / IDF1. Frames a second are those of the tracker alone, on PETS.\n');
  const fromBoxes = ['PETS and both TUD, boxes', 'MOT16-09, boxes', 'Frames/s, boxes'];
  printTable(['Tracker', 'Reports', ...fromBoxes, 'PETS video', 'Frames/s, video'], rows);
}

function compareCrowds(): void {
  const crowds = [20, 200].map((people) => simulateCrowd({ people, seconds: 8 }));
  const rows = TRACKER_NAMES.filter((name) => name !== NEEDS_PIXELS).map((name) => {
    const [few, many] = crowds.map((crowd) => framesPerSecond(name, false, crowd));
    return [`\`${name}\``, whole(few), whole(many), (few / many).toFixed(1)];
  });
  console.log('Simulated crowds in one 1920x1080 frame, boxes only, online.\n');
  printTable(['Tracker', 'Frames/s, 20 people', 'Frames/s, 200 people', 'Cost of 200 over 20'], rows);
}

if (existsSync(dataPath('mot'))) await compareTrackers();
else console.log('Skipped the real sequences: set BATON_DATA to the evaluation data.\n');
compareCrowds();
