import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DetectionList } from '../../../agent/detection-list.js';
import { FisheyeCut } from '../../../agent/vision/fisheye-cut.js';
import { scratchFolder } from '../../support/baton.js';
import { MARKER, markerImage } from '../../support/marker-detector.js';
import { markerBox } from '../../support/recordings.js';
import { readAll, writeVideo } from '../../support/video.js';

/** Somebody standing at a bearing, clockwise from the top: a bar along the radius, with the head outwards. */
function circleWithPerson(degrees: number) {
  const image = markerImage(400, 314);
  const [sin, cos] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)];
  for (let y = 0; y < 314; y++)
    for (let x = 0; x < 400; x++) {
      const [along, across] = [(x - 199.5) * sin - (y - 156.5) * cos, (x - 199.5) * cos + (y - 156.5) * sin];
      if (along > 80 && along < 130 && Math.abs(across) < 8) image.rgb.set(MARKER, 3 * (400 * y + x));
    }
  return image;
}

test('people all round the circle stand upright in the strip, at their bearings', async () => {
  const bearings = [-150, -90, -45, 0, 30, 90, 135, 180];
  const source = writeVideo(join(scratchFolder(), 'a.mov'), bearings.map(circleWithPerson), ['-c:v', 'png']);
  const { frames } = await readAll({ source, fisheye: 'ceiling' });
  // The circle has 100 pixels to a radian, and the strip spans 400 degrees.
  expect(frames[0]).toMatchObject({ widthPx: 698, heightPx: 203, image: { widthPx: 698, heightPx: 203 } });
  const depth = (radians: number) => -100 * Math.log(Math.tan(radians / 2));
  bearings.forEach((degrees, n) => {
    const [left, top, width, height] = markerBox(frames[n].image)!;
    expect(Math.abs(top - depth(1.3))).toBeLessThan(3);
    expect(Math.abs(top + height - depth(0.8))).toBeLessThan(3);
    // On the cut, they are whole at both ends.
    if (degrees === 180) return expect(Math.abs(width - (628 + 20))).toBeLessThan(3);
    expect(Math.abs(left + width / 2 - (698 * (degrees + 200)) / 400)).toBeLessThan(2);
    expect(height).toBeGreaterThan(2 * width);
  });
});

test('somebody on the cut has one box, which changes ends only once they have left that end', () => {
  const cut = new FisheyeCut();
  // In a strip 400 pixels wide, a pixel is a degree.
  const keptLefts = (left: number, twinScore: number) => {
    const found = new DetectionList();
    found.add(200, 10, 10, 30, 0.8);
    found.add(left, 10, Math.min(10, 400 - left), 30, 0.7);
    found.add(left - 360, 10, 10, 30, twinScore);
    const { count, boxes } = cut.withoutTwins(found, 400);
    return Array.from({ length: count }, (_, index) => boxes[4 * index]);
  };
  expect(keptLefts(365, 0.5)).toEqual([200, 365]);
  for (const left of [372, 379, 385, 380, 388]) expect(keptLefts(left, 0.9)).toEqual([200, left]);
  expect(keptLefts(394, 0.7)).toEqual([200, 34]);
  expect(keptLefts(387, 0.6)).toEqual([200, 27]);
});
