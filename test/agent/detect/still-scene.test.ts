import { expect, test } from 'vitest';
import type { Image } from '../../../agent/frame.js';
import { DetectionList } from '../../../agent/detection-list.js';
import { StillScene } from '../../../agent/detect/still-scene.js';
import { markerImage } from '../../support/marker-detector.js';

const at = (left: number) => markerImage(160, 96, [left, 24, 16, 40]);

/** The frames, at 25 a second, on which the detector ran. `scoreOf` is what it then finds. */
function play(images: Image[], scoreOf: (frame: number) => number = () => 0.9) {
  const scene = new StillScene({ leftPx: 0, topPx: 0, widthPx: 160, heightPx: 96 });
  const detectedFrames = [...images.keys()].filter((frame) => {
    if (!scene.needsDetector(images[frame], frame / 25)) return false;
    const found = new DetectionList();
    if (scoreOf(frame) > 0) found.add(0, 0, 16, 40, scoreOf(frame));
    scene.hold(found);
    return true;
  });
  return { detectedFrames, held: scene.held };
}

test('sensor noise does not count as motion, but the detector runs again every two seconds', () => {
  let state = 1;
  const noise = () => ((state = (state * 48271) % 2147483647) % 21) - 10;
  const noisy = Array.from({ length: 110 }, () => ({
    ...at(40),
    rgb: at(40).rgb.map((level) => level + noise()),
  }));
  expect(play(noisy).detectedFrames).toEqual([0, 51, 102]);
});

test('it runs on every frame of a walk', () => {
  expect(play(Array.from({ length: 40 }, (_, frame) => at(2 * frame))).detectedFrames).toHaveLength(40);
});

test('a change too slow to show between frames adds up', () => {
  const fading = Array.from({ length: 30 }, (_, frame) => ({ ...at(0), rgb: at(0).rgb.fill(frame) }));
  expect(play(fading).detectedFrames).toEqual([0, 11, 22]);
});

test('someone who stands still is held though the detector misses them', () => {
  const images = [at(30), at(35), ...Array(200).fill(at(40))];
  const { detectedFrames, held } = play(images, (frame) => (frame === 4 ? 0.8 : 0));
  expect(detectedFrames.length).toBeLessThan(12);
  expect([held.count, held.scores[0]]).toEqual([1, expect.closeTo(0.8)]);
});

test('they are let go as soon as they have gone', () => {
  const images = [...Array(20).fill(at(40)), markerImage(160, 96)];
  expect(play(images, (frame) => (frame < 20 ? 0.9 : 0)).held.count).toBe(0);
});
