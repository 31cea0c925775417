// The paths of simulated observations, rounded as an agent's are.
import type { Box, Observation, Velocity } from '../../protocol/observation.js';
import {
  type Path,
  PATH_COLUMNS,
  roundFraction,
  roundSeconds,
  STEPS_PER_FRAME,
} from '../../protocol/path.js';

/** An entry's or exit's velocity is the mean over this many rows, which is about a second. */
const VELOCITY_ROWS = 5;

/** Files keep four decimals, so a world gives the same answer in memory as from disk. */
export function rounded(value: number, scale = 1e4): number {
  return Math.round(value * scale) / scale + 0; // adding 0 turns -0 into 0
}

export function pathRow(secondsSinceEnter: number, [left, top, width, height]: Box): number[] {
  const size = (fraction: number): number => roundFraction(Math.max(1 / STEPS_PER_FRAME, fraction));
  return [
    roundSeconds(secondsSinceEnter),
    roundFraction(left),
    roundFraction(top),
    size(width),
    size(height),
  ];
}

/** The observation of a track with this path, which has at least two rows. It has no id yet. */
export function observationAlong(camera: string, enter: number, leave: number, path: Path): Observation {
  const rowAt = (row: number): Path => path.subarray(PATH_COLUMNS * row, PATH_COLUMNS * (row + 1));
  const boxOf = ([, left, top, width, height]: Path): Box => [left, top, width, height];
  const velocity = (from: Path, to: Path): Velocity => {
    const along = (axis: number): number =>
      rounded((to[axis] - from[axis] + (to[axis + 2] - from[axis + 2]) / 2) / (to[0] - from[0]));
    return [along(1), along(2)];
  };
  const last = path.length / PATH_COLUMNS - 1;
  const rows = Math.min(VELOCITY_ROWS, last);
  return {
    ...{ id: '', camera, enter, leave, enterBox: boxOf(rowAt(0)), leaveBox: boxOf(rowAt(last)) },
    enterVelocity: velocity(rowAt(0), rowAt(rows)),
    leaveVelocity: velocity(rowAt(last - rows), rowAt(last)),
    path,
  };
}
