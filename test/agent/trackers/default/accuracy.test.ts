// The floors stand a few points under the measured figures: one changed match can move IDF1 that far.
import { describe, expect, it, type TestContext } from 'vitest';
import { simulateCrowd } from '../../../../bench/tracking/crowd.js';
import { type Clip, framesOf, readClip, truthOf } from '../../../../bench/tracking/footage.js';
import { TrackerRun, trackFrames } from '../../../../bench/tracking/tracker-run.js';
import { type MotScores, scoreMot, scoreMotSequences } from '../../../../evaluation/score-mot.js';
import { needData } from '../../../support/needs.js';

const THREE = ['PETS09-S2L1', 'TUD-Campus', 'TUD-Stadtmitte'];

function read(context: TestContext, names: string[]) {
  return Promise.all(names.map((name) => needData(context, 'mot', name)).map(readClip));
}

function scoreOf(clips: Clip[], hindsight: boolean) {
  return scoreMotSequences(
    clips.map(({ frames, truth }) => ({ result: trackFrames('default', hindsight, frames), truth })),
  );
}

function expectAtLeast(scores: MotScores, floors: { HOTA: number; MOTA: number; IDF1: number }) {
  for (const key of ['HOTA', 'MOTA', 'IDF1'] as const)
    expect(100 * scores[key], key).toBeGreaterThan(floors[key]);
}

function rescored({ frames, truth }: Clip, change: (score: number) => number): Clip {
  return {
    truth,
    frames: frames.map((frame) => ({
      ...frame,
      detections: { ...frame.detections, scores: frame.detections.scores.map(change) },
    })),
  };
}

describe('on simulated crowds', () => {
  it('follows 100 people', () => {
    const crowd = [simulateCrowd({ people: 100, seconds: 8, framesPerSecond: 10 })];
    expectAtLeast(scoreOf(crowd, false), { HOTA: 84, MOTA: 91, IDF1: 94 });
    expectAtLeast(scoreOf(crowd, true), { HOTA: 91, MOTA: 96, IDF1: 96 });
  });

  it('follows them from a camera that swings', () => {
    const crowd = [simulateCrowd({ people: 30, seconds: 10, swingPx: 40 })];
    expectAtLeast(scoreOf(crowd, true), { HOTA: 90, MOTA: 96, IDF1: 96 });
  });

  it.each([false, true])('gives the same tracks whenever the clock began, hindsight %s', (hindsight) => {
    const { frames } = simulateCrowd({ people: 100, seconds: 8, framesPerSecond: 10 });
    const dated = frames.map((frame) => ({ ...frame, timeSeconds: frame.timeSeconds + 1_700_000_000.123 }));
    const [a, b] = [frames, dated].map((all) =>
      trackFrames('default', hindsight, all)
        .map(({ frame, id }) => `${frame} ${id}`)
        .sort(),
    );
    expect(b).toEqual(a);
  });

  it.each([
    ['percentages', (score: number) => 100 * score],
    ['margins around zero', (score: number) => 4 * score - 2],
    ['negative numbers', (score: number) => score - 5],
  ])('does as well when scores are %s', (_name, change) => {
    const crowd = simulateCrowd({ people: 20, seconds: 6 });
    expect(scoreOf([rescored(crowd, change)], true).IDF1).toBeGreaterThan(scoreOf([crowd], true).IDF1 - 0.02);
  });
});

describe('on MOTChallenge', () => {
  it('keeps its accuracy on PETS and both TUD from boxes alone', async (context) => {
    const clips = await read(context, THREE);
    expectAtLeast(scoreOf(clips, false), { HOTA: 49, MOTA: 67, IDF1: 69 });
    expectAtLeast(scoreOf(clips, true), { HOTA: 54, MOTA: 76, IDF1: 75 });
  });

  it('keeps its accuracy on MOT16-09, whose scores run from -0.5 to 4.6', async (context) => {
    expectAtLeast(scoreOf(await read(context, ['MOT16-09']), true), { HOTA: 45, MOTA: 60, IDF1: 63 });
  });

  it('does better on PETS with its pixels', async (context) => {
    const folder = needData(context, 'mot', THREE[0]);
    const run = new TrackerRun('default', true);
    for await (const frame of framesOf(folder)) run.step(frame);
    expectAtLeast(scoreMot(run.finish(), truthOf(folder)), { HOTA: 56, MOTA: 78, IDF1: 80 });
  });
});
