// What the observation builder and `baton track` rely on, of every tracker.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { DetectedFrame } from '../../../agent/frame.js';
import { createTracker, TRACKER_NAMES } from '../../../agent/trackers/registry.js';
import type { TrackBox } from '../../../agent/trackers/tracker.js';
import { DetectionList } from '../../../agent/detection-list.js';
import { Random } from '../../../math/random.js';
import { InputError } from '../../../protocol/input-error.js';
import { BLUE, type Figure, frameOf, RED } from '../../support/scripted-frames.js';

/** People who come, go and hide, on a clock that stalls and jumps, among boxes that make no sense. */
function roughFrames(seed: number): DetectedFrame[] {
  const random = new Random(seed);
  const people = Array.from({ length: 6 }, () => ({
    startPx: random.between(-100, 400),
    speed: random.normal(0, 30),
    topPx: random.below(100),
    colour: random.pick([RED, BLUE]),
    hiddenAtSeconds: random.between(0, 8),
  }));
  let time = 0;
  return Array.from({ length: 80 }, (_, i) => {
    time += random.chance(0.9) ? 0.1 : random.pick([0, 0, 0.02, 0.7, 5]);
    const figures: Figure[] = people
      .filter(({ hiddenAtSeconds }) => Math.abs(time - hiddenAtSeconds) > 0.7 && random.chance(0.9))
      .map(({ startPx, speed, ...rest }) => ({
        ...rest,
        leftPx: random.normal(startPx + speed * time, 1),
        score: random.between(0.5, 1),
      }));
    const frame = frameOf(figures, i + 1, 1.7e9 + time, true);
    const odd = () => random.pick([NaN, Infinity, 0, -5, 30, 5000]);
    if (random.chance(0.3))
      (frame.detections as DetectionList).add(odd(), odd(), odd(), odd(), random.pick([NaN, 1]));
    return frame;
  });
}

/** Throws where the tracker breaks a promise, and returns what it reported. */
function check(name: string, hindsight: boolean, frames: DetectedFrame[]): TrackBox[] {
  const [boxes, latest, ended] = [[] as TrackBox[], new Map<number, number>(), new Set<number>()];
  const broken: string[] = [];
  const insist = (holds: boolean, promise: string) => void (holds || broken.push(promise));
  let [promisedSeconds, now] = [-Infinity, 0];
  const tracker = createTracker(
    name,
    {
      box(box) {
        const { trackId, frameNumber, timeSeconds, leftPx, topPx, widthPx, heightPx } = box;
        insist(Number.isInteger(trackId) && trackId >= 1 && !ended.has(trackId), 'ids are never reused');
        insist(frameNumber > (latest.get(trackId) ?? 0) && frameNumber <= now, 'boxes come in order');
        insist(timeSeconds === frames[frameNumber - 1].timeSeconds, "a box has its frame's time");
        insist(latest.has(trackId) || timeSeconds >= promisedSeconds, 'no track begins before the promise');
        insist(
          widthPx > 0 && heightPx > 0 && Number.isFinite(leftPx + topPx + widthPx + heightPx),
          'boxes are real',
        );
        latest.set(trackId, frameNumber);
        boxes.push({ ...box });
      },
      end(trackId) {
        insist(latest.has(trackId) && !ended.has(trackId), 'a reported track ends once');
        ended.add(trackId);
      },
    },
    { framesPerSecond: 10, hindsight },
  );
  for (const frame of frames) {
    now = frame.frameNumber;
    tracker.step(frame);
    promisedSeconds = Math.max(promisedSeconds, tracker.reportedUpToSeconds);
  }
  tracker.finish();
  insist(ended.size === latest.size, 'every track ends');
  expect([...new Set(broken)]).toEqual([]);
  return boxes;
}

describe.each(TRACKER_NAMES)('%s', (name) => {
  it.each([false, true])('keeps its promises on rough input, hindsight %s', (hindsight) => {
    let boxCount = 0;
    fc.assert(
      fc.property(fc.noBias(fc.noShrink(fc.nat())), (seed) => {
        boxCount += check(name, hindsight, roughFrames(seed)).length;
      }),
      { seed: 1, numRuns: name === 'default' ? 40 : 6 },
    );
    expect(boxCount).toBeGreaterThan(100);
  });

  it('gives the same result twice', () => {
    expect(check(name, true, roughFrames(3))).toEqual(check(name, true, roughFrames(3)));
  });
});

it('the default tracker takes the most confident 1,000 boxes of a frame that has more', () => {
  const detections = new DetectionList();
  for (let i = 0; i < 20_000; i++)
    detections.add(20 * (i % 200), 40 * Math.floor(i / 200), 10, 30, i < 19_000 ? 0.9 : 1);
  const boxes = check('default', false, [
    { frameNumber: 1, timeSeconds: 0, widthPx: 4000, heightPx: 4000, detections },
  ]);
  expect(boxes).toHaveLength(1000);
  expect(Math.min(...boxes.map(({ topPx }) => topPx))).toBe(3800);
});

it('an unknown tracker is refused with the list of names', () => {
  const create = () =>
    createTracker('sort', { box() {}, end() {} }, { framesPerSecond: 10, hindsight: false });
  expect(create).toThrow(InputError);
  expect(create).toThrow('There is no tracker "sort". Use one of: default, jpda, jpda3, sparse, cluster.');
});
