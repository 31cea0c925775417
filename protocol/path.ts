// An observation's path: its box a few times a second. Cameras that see the same ground compare paths.

/** Rows of the seconds since `enter`, then left, top, width and height as fractions of the frame. */
export type Path = Float64Array;

export const PATH_COLUMNS = 5;
/** At five rows a second, that is over half an hour. A longer path is thinned. */
export const MAX_PATH_ROWS = 10_000;
/** A path is kept to these steps, so that it is the same after a file or the wire. */
export const STEPS_PER_SECOND = 1000;
export const STEPS_PER_FRAME = 5000;
/** A box may reach past the frame, but not by this many frames. */
export const MOST_FRAMES_AWAY = 4;
/** Over three weeks. Its milliseconds fit 31 bits. */
export const MAX_PATH_SECONDS = 2_000_000;
const ROUNDING_SECONDS = 0.1;

export function roundSeconds(seconds: number): number {
  return Math.round(seconds * STEPS_PER_SECOND) / STEPS_PER_SECOND;
}

export function roundFraction(fraction: number): number {
  return Math.round(fraction * STEPS_PER_FRAME) / STEPS_PER_FRAME + 0;
}

/** The same rows, for an `enter` that is this much earlier. */
export function delayPath(path: Path, bySeconds: number): Path {
  return path.map((value, i) => (i % PATH_COLUMNS === 0 ? roundSeconds(value + bySeconds) : value));
}

/** What is wrong with an observation's path, if anything. */
export function pathFault({
  path,
  enter,
  leave,
}: {
  path?: Path;
  enter: number;
  leave: number;
}): string | undefined {
  if (!path) return undefined;
  if (path.length % PATH_COLUMNS !== 0 || path.length > PATH_COLUMNS * MAX_PATH_ROWS)
    return `a path is up to ${MAX_PATH_ROWS} rows of five numbers: seconds since enter, left, top, width and height.`;
  for (let at = 0; at < path.length; at += PATH_COLUMNS) {
    const [seconds, left, top, width, height] = path.subarray(at, at + PATH_COLUMNS);
    if (!(seconds >= 0 && seconds <= Math.min(MAX_PATH_SECONDS, leave - enter + ROUNDING_SECONDS)))
      return `its path has a row at ${seconds} s. Count a path's seconds from enter, up to leave.`;
    if (seconds < path[at - PATH_COLUMNS]) return 'its path goes back in time. Sort the rows.';
    if (![left, top, width, height].every((value) => Math.abs(value) <= MOST_FRAMES_AWAY))
      return "its path seems to be in pixels. Divide it by the frame's width and height.";
    if (width <= 0 || height <= 0)
      return `its path's box at ${seconds} s has no size. Give left, top, width and height.`;
  }
  return undefined;
}
