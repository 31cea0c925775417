// A first guess at one camera's ground, with no calibration. On a flat floor a person's height in the picture is a
// linear function of where their feet are, and is zero on the horizon. Dividing by it undoes the perspective.
import type { Homography } from '../../math/homography.js';
import { Ridge } from '../../math/ridge.js';
import { median } from '../../math/statistics.js';
import { PATH_COLUMNS } from '../../protocol/path.js';
import type { Track } from './track.js';
import { FEET, GROUND } from './tuning.js';

interface Standing {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Boxes that no border cuts, evenly spread over the tracks. */
function wholeBoxes(tracks: readonly Track[]): Standing[] {
  const rows = tracks.reduce((sum, { path }) => sum + path.length / PATH_COLUMNS, 0);
  const step = PATH_COLUMNS * Math.ceil(rows / GROUND.mostBoxes);
  const boxes: Standing[] = [];
  let at = 0;
  for (const { path } of tracks) {
    for (; at < path.length; at += step) {
      const [left, top, width, height] = path.subarray(at + 1, at + PATH_COLUMNS);
      if (Math.min(left, 1 - left - width, 1 - top - height) > FEET.borderShare)
        boxes.push({ x: left + width / 2, y: top + height, width, height });
    }
    at -= path.length;
  }
  return boxes;
}

/** From the picture to a ground in body heights. Undefined if nobody's feet were seen. */
export function guessGround(tracks: readonly Track[]): Homography | undefined {
  const boxes = wholeBoxes(tracks);
  if (boxes.length === 0) return undefined;
  const middle = (valueOf: (box: Standing) => number): number => median(boxes.map(valueOf), 0);
  const [x0, y0, usualHeight] = [middle(({ x }) => x), middle(({ y }) => y), middle(({ height }) => height)];
  let plane = [0, 0, usualHeight];
  for (const tolerance of [Infinity, 0.2, 0.1]) {
    const ridge = new Ridge(3);
    for (const { x, y, height } of boxes) {
      const error = (plane[0] * (x - x0) + plane[1] * (y - y0) + plane[2]) / height - 1;
      ridge.add([x - x0, y - y0, 1], height, (usualHeight / height) ** 2 / (1 + (error / tolerance) ** 2));
    }
    plane = ridge.solve([0, 0, usualHeight], [0.3, 0.003, 0.003]);
  }
  const [perX, perY, height] = plane;
  const across = GROUND.bodyAspect * middle((box) => box.height / box.width);
  const deep = Math.hypot(1, (GROUND.focalLength * perY) / height);
  return [across, 0, -across * x0, 0, deep, -deep * y0, perX, perY, height - perX * x0 - perY * y0];
}
