import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { simulateCrowd } from '../../../bench/tracking/crowd.js';
import { readClip } from '../../../bench/tracking/footage.js';
import { trackFrames } from '../../../bench/tracking/tracker-run.js';
import { Random } from '../../../math/random.js';
import { scoreMot, scoreMotSequences } from '../../../evaluation/score-mot.js';
import { scratchFolder } from '../../support/baton.js';
import { BLUE, drawWalkers, follow, strayPx, ticks, type Walker } from '../../support/drawn-walkers.js';
import { markerDetector } from '../../support/marker-detector.js';
import { needData } from '../../support/needs.js';
import { walk, watchCamera, writeVideo } from '../../support/video.js';

const rightward: Walker = { leftAt: (seconds) => 20 + 20 * seconds };
const leftward: Walker = { leftAt: (seconds) => 280 - 20 * seconds, topPx: 48, colour: BLUE };
const during = (walker: Walker, isSeen: (seconds: number) => boolean): Walker => ({
  ...walker,
  leftAt: (seconds) => (isSeen(seconds) ? walker.leftAt(seconds) : undefined),
});

describe.each([
  ['jpda', 1],
  ['jpda3', 1.2],
  ['sparse', 1],
  ['cluster', 7],
])('%s', (name, mostLagSeconds) => {
  test.each([4, 10, 30])(
    'two people who cross keep their tracks at %i frames a second',
    (framesPerSecond) => {
      const frames = drawWalkers([rightward, leftward], ticks(12, framesPerSecond));
      const { tracks, lagSeconds } = follow(name, frames, { framesPerSecond });
      expect(tracks.map(({ boxes }) => boxes.length)).toEqual([frames.length, frames.length]);
      expect(strayPx(tracks[0], rightward)).toBeLessThan(3);
      expect(strayPx(tracks[1], leftward)).toBeLessThan(3);
      expect(lagSeconds).toBeLessThanOrEqual(mostLagSeconds);
    },
  );

  test('a gap keeps the track, and is filled in only with hindsight', () => {
    const frames = drawWalkers([during(rightward, (seconds) => seconds < 4.45 || seconds > 5.45)], ticks(9));
    const [late, online] = [true, false].map((hindsight) => follow(name, frames, { hindsight }).tracks);
    expect([late.length, online.length]).toEqual([1, 1]);
    const filled = late[0].boxes.filter(({ interpolated }) => interpolated);
    expect(filled.map(({ frameNumber }) => frameNumber)).toEqual([46, 47, 48, 49, 50, 51, 52, 53, 54, 55]);
    expect(strayPx({ boxes: filled }, rightward)).toBeLessThan(1);
    expect(online[0].boxes.filter(({ frameNumber }) => frameNumber > 45 && frameNumber < 56)).toEqual([]);
  });

  test('brief and low-confidence detections are pruned', () => {
    const brief = during(leftward, (seconds) => seconds > 1.05 && seconds < 1.45);
    const doubtful = { leftAt: () => 200, score: 0.55 };
    const { tracks } = follow(name, drawWalkers([rightward, brief, doubtful], ticks(4)));
    expect(tracks).toHaveLength(1);
    expect(strayPx(tracks[0], rightward)).toBeLessThan(3);
  });

  test('a track ends while the source goes on, and whoever comes much later is someone new', () => {
    const standing = during({ leftAt: () => 100 }, (seconds) => seconds < 3 || seconds > 16);
    const { tracks } = follow(name, drawWalkers([standing], ticks(19)));
    const [first, second] = tracks.sort((a, b) => a.boxes[0].timeSeconds - b.boxes[0].timeSeconds);
    expect(tracks).toHaveLength(2);
    expect(first.boxes.at(-1)!.timeSeconds).toBe(2.9);
    expect(first.endedSeconds).toBeLessThan(11);
    expect(second.boxes[0].timeSeconds).toBe(16.1);
  });

  test("a live stream's clock and dropped frames change nothing", () => {
    const random = new Random(1);
    const startSeconds = 1.8e9;
    const times = ticks(10, 20).flatMap((seconds) => (random.chance(0.4) ? [] : startSeconds + seconds));
    const walkers = [rightward, leftward].map((walker) => ({
      ...walker,
      leftAt: (seconds: number) => walker.leftAt(seconds - startSeconds),
    }));
    const { tracks } = follow(name, drawWalkers(walkers, times), { framesPerSecond: 20 });
    expect(tracks.map((track, i) => strayPx(track, walkers[i]) < 3)).toEqual([true, true]);
  });

  test.each([-1, 3.5, 87])('a detector that scores people %f is understood', (score) => {
    const { tracks } = follow(name, drawWalkers([{ ...rightward, score }], ticks(3)));
    expect(tracks.map(({ boxes }) => boxes.length)).toEqual([30]);
  });

  test("named in a site, it gives an agent's feed an observation with an appearance", async () => {
    const folder = scratchFolder();
    const source = writeVideo(join(folder, 'door.mp4'), walk(70));
    const { feed, heard } = watchCamera({ source, detector: markerDetector(folder), tracker: name });
    await feed.ended;
    expect(heard.closed).toMatchObject([
      { enter: 0, leave: expect.closeTo(6.9), appearance: { values: expect.any(Float32Array) } },
    ]);
  });

  test('broken boxes are ignored, and a box within a more confident one is no second person', () => {
    const frames = drawWalkers([rightward], ticks(3));
    for (const { detections, timeSeconds } of frames) {
      detections.boxes.set(
        [NaN, 1, 5, 5, 200, 9, 0, 9, 9, 9, Infinity, 9, rightward.leftAt(timeSeconds)!, 42, 14, 20],
        4,
      );
      detections.scores.fill(0.8, 1);
      detections.count = 5;
    }
    expect(follow(name, frames).tracks.map(({ boxes }) => Math.round(boxes[9].heightPx))).toEqual([40]);
  });
});

test.each(['jpda', 'jpda3', 'cluster'])(
  '%s follows a simulated crowd through misses and false boxes',
  (name) => {
    const { frames, truth } = simulateCrowd({ people: 40, seconds: 12, framesPerSecond: 10 });
    expect(follow(name, frames, { hindsight: false }).tracks.length).toBeGreaterThanOrEqual(40);
    expect(scoreMot(trackFrames(name, true, frames), truth).IDF1).toBeGreaterThan(0.9);
  },
);

test.for(['jpda', 'jpda3', 'cluster'])(
  "%s beats SORT's IDF1 on PETS and both TUD sequences",
  async (name, context) => {
    const folders = ['PETS09-S2L1', 'TUD-Campus', 'TUD-Stadtmitte'].map((one) =>
      needData(context, 'mot', one),
    );
    const clips = await Promise.all(folders.map(readClip));
    for (const hindsight of [false, true]) {
      const sequences = clips.map(({ frames, truth }) => ({
        result: trackFrames(name, hindsight, frames),
        truth,
      }));
      // SORT has 0.437. This is nearer to what is reached, so that a loss shows.
      expect(scoreMotSequences(sequences).IDF1).toBeGreaterThan(0.58);
    }
  },
);
