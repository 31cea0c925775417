// Where people were on the site's floor, in metres, for the cameras that have floor points.
import { type Homography, type Point, project } from '../math/homography.js';
import type { Box, Observation } from '../protocol/observation.js';
import { PATH_COLUMNS } from '../protocol/path.js';

/** One position is given for about this long, and a speed is taken between those either side. */
const STEP_SECONDS = 0.95;
/** A box that ends this near the bottom of the picture does not show the feet. */
const BORDER_SHARE = 0.005;

export interface Position {
  time: number;
  x: number;
  y: number;
  metresPerSecond: number | null;
}

const toCentimetres = (metres: number): number => Math.round(100 * metres) / 100;

function feetOn(floor: Homography, [left, top, width, height]: Box): Point | undefined {
  return Math.abs(top + height - 1) < BORDER_SHARE
    ? undefined
    : project(floor, left + width / 2, top + height);
}

/** About one a second along the path, or with no path at the entry and the exit. */
export function positionsOf(
  { enter, leave, enterBox, leaveBox, path }: Observation,
  floor: Homography,
): Position[] {
  const places: { time: number; feet: Point }[] = [];
  const add = (time: number, box: Box | undefined): void => {
    const feet =
      box && time >= (places.at(-1)?.time ?? -Infinity) + STEP_SECONDS ? feetOn(floor, box) : undefined;
    if (feet) places.push({ time, feet });
  };
  if (!path) add(enter, enterBox);
  if (!path) add(leave, leaveBox);
  for (let at = 0; path && at < path.length; at += PATH_COLUMNS)
    add(enter + path[at], [path[at + 1], path[at + 2], path[at + 3], path[at + 4]]);
  return places.map(({ time, feet: [x, y] }, i) => {
    const [before, after] = [places[i - 1] ?? places[i], places[i + 1] ?? places[i]];
    const metres = Math.hypot(after.feet[0] - before.feet[0], after.feet[1] - before.feet[1]);
    const metresPerSecond = after === before ? null : toCentimetres(metres / (after.time - before.time));
    return {
      time: Math.round(1000 * time) / 1000,
      x: toCentimetres(x),
      y: toCentimetres(y),
      metresPerSecond,
    };
  });
}
