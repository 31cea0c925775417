import { describe, expect, test } from 'vitest';
import { CameraTracker } from '../../../agent/trackers/camera-tracker.js';
import { TRACKER_NAMES } from '../../../agent/trackers/registry.js';
import type { TrackBox } from '../../../agent/trackers/tracker.js';
import { frameOf } from '../../support/scripted-frames.js';

const FRAMES = 150;
const leftAt = (frameNumber: number) => 20 + 1.5 * frameNumber;
/** Gaps of three and four frames, and two frames after the last that is used. */
const isUsed = (frameNumber: number) => [1, 4].includes(frameNumber % 7) && frameNumber < FRAMES - 1;

describe.each(TRACKER_NAMES)('with frames skipped, %s', (name) => {
  test.each([true, false])('has a box on every frame to the end, hindsight %s', (hindsight) => {
    const boxes: TrackBox[] = [];
    const tracker = new CameraTracker(
      name,
      { box: (box) => void boxes.push({ ...box }), end() {} },
      hindsight,
    );
    for (let frameNumber = 1; frameNumber <= FRAMES; frameNumber++) {
      const frame = frameOf([{ leftPx: leftAt(frameNumber) }], frameNumber, frameNumber / 25, true);
      if (isUsed(frameNumber)) tracker.step({ ...frame, framesPerSecond: 7 });
      else tracker.skip({ ...frame, isSkipped: true });
    }
    tracker.finish();
    const later = boxes.filter(({ frameNumber }) => frameNumber > 50);
    expect(later.map(({ frameNumber }) => frameNumber)).toEqual(
      Array.from({ length: 100 }, (_, at) => 51 + at),
    );
    for (const { frameNumber, timeSeconds, leftPx, interpolated } of later) {
      expect(Math.abs(leftPx - leftAt(frameNumber))).toBeLessThan(2);
      expect([timeSeconds, interpolated]).toEqual([expect.closeTo(frameNumber / 25), !isUsed(frameNumber)]);
    }
  });
});
