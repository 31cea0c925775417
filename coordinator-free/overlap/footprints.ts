// A track on the ground: where the feet are at each tick, how fast they move, and how sure that is.
import type { Homography } from '../../math/homography.js';
import { square } from '../../math/scalars.js';
import { PATH_COLUMNS } from '../../protocol/path.js';
import { type Period, rowAt, type Track } from './track.js';
import { FEET, TICK_SECONDS } from './tuning.js';

/** A footprint's numbers: its place, its velocity per second, and the covariance of its place. */
export const [X, Y, VX, VY, XX, XY, YY] = [0, 1, 2, 3, 4, 5, 6];
export const FOOTPRINT_LENGTH = 7;

export interface Footprints {
  firstTick: number;
  /** One past the last. */
  endTick: number;
  /** A footprint for each tick. X is NaN where the person was not seen. */
  values: Float64Array;
}

export function indexAt({ firstTick }: Footprints, tick: number): number {
  return FOOTPRINT_LENGTH * (tick - firstTick);
}

/** The track's ticks within `period`, on a clock that is `aheadSeconds` behind the track's own. */
export function footprintsOf(
  track: Track,
  toGround: Homography,
  period: Period,
  aheadSeconds = 0,
): Footprints {
  const { path } = track;
  const enter = track.enter - aheadSeconds;
  // The tick nearest to each end is taken too, so that the shortest track has one.
  const firstTick = Math.round(Math.max(enter + path[0], period.fromSeconds) / TICK_SECONDS);
  const lastSeconds = Math.min(enter + path[path.length - PATH_COLUMNS], period.untilSeconds);
  const endTick = Math.max(firstTick, Math.round(lastSeconds / TICK_SECONDS) + 1);
  const values = new Float64Array(FOOTPRINT_LENGTH * (endTick - firstTick));
  const lastRow = path.length - PATH_COLUMNS;
  let after = Math.min(lastRow, rowAt(track, firstTick * TICK_SECONDS + aheadSeconds));
  for (let tick = firstTick, at = 0; tick < endTick; tick++, at += FOOTPRINT_LENGTH) {
    const seconds = tick * TICK_SECONDS - enter;
    while (after < lastRow && path[after] < seconds) after += PATH_COLUMNS;
    const before = Math.max(0, after - PATH_COLUMNS);
    const gapSeconds = path[after] - path[before];
    let share = gapSeconds > 0 ? Math.min(1, (seconds - path[before]) / gapSeconds) : 0;
    values[at + X] = NaN;
    if (gapSeconds > FEET.longestGapSeconds) {
      if (Math.min(share, 1 - share) * gapSeconds > TICK_SECONDS / 2) continue;
      share = Math.round(share);
    }
    placeFeet(path, before, after, share, toGround, values, at);
  }
  addVelocities(values);
  return { firstTick, endTick, values };
}

function placeFeet(
  path: Float64Array,
  before: number,
  after: number,
  share: number,
  toGround: Homography,
  values: Float64Array,
  at: number,
): void {
  const left = path[before + 1] + share * (path[after + 1] - path[before + 1]);
  const top = path[before + 2] + share * (path[after + 2] - path[before + 2]);
  const width = path[before + 3] + share * (path[after + 3] - path[before + 3]);
  const height = path[before + 4] + share * (path[after + 4] - path[before + 4]);
  const isCutAtSide = left < FEET.borderShare || left + width > 1 - FEET.borderShare;
  const hidden = top + height > 1 - FEET.borderShare ? FEET.cutOffShare * height : 0;
  values[at + X] = left + width / 2;
  values[at + Y] = top + height + hidden;
  values[at + XX] = square(FEET.acrossShare * width * (isCutAtSide ? FEET.cutSideFactor : 1));
  values[at + YY] = square(FEET.upShare * height + hidden);
  mapFootprint(toGround, values, at, values, at);
}

/** Carries a footprint, with its velocity and covariance, through a map. X becomes NaN beyond the horizon. */
export function mapFootprint(
  m: Homography,
  from: Float64Array,
  at: number,
  into: Float64Array,
  to: number,
): void {
  const w = m[6] * from[at + X] + m[7] * from[at + Y] + m[8];
  const x = (m[0] * from[at + X] + m[1] * from[at + Y] + m[2]) / w;
  const y = (m[3] * from[at + X] + m[4] * from[at + Y] + m[5]) / w;
  // The Jacobian, row by row.
  const a = (m[0] - x * m[6]) / w;
  const b = (m[1] - x * m[7]) / w;
  const c = (m[3] - y * m[6]) / w;
  const d = (m[4] - y * m[7]) / w;
  const vx = from[at + VX];
  const vy = from[at + VY];
  const xx = from[at + XX];
  const xy = from[at + XY];
  const yy = from[at + YY];
  into[to + X] = w > 0 ? x : NaN;
  into[to + Y] = y;
  into[to + VX] = a * vx + b * vy;
  into[to + VY] = c * vx + d * vy;
  into[to + XX] = a * a * xx + 2 * a * b * xy + b * b * yy;
  into[to + XY] = a * c * xx + (a * d + b * c) * xy + b * d * yy;
  into[to + YY] = c * c * xx + 2 * c * d * xy + d * d * yy;
}

function addVelocities(values: Float64Array): void {
  const reach = FOOTPRINT_LENGTH * FEET.velocityTicks;
  for (let at = 0; at < values.length; at += FOOTPRINT_LENGTH) {
    if (Number.isNaN(values[at + X])) continue;
    let before = Math.max(0, at - reach);
    let after = Math.min(values.length - FOOTPRINT_LENGTH, at + reach);
    while (Number.isNaN(values[before + X])) before += FOOTPRINT_LENGTH;
    while (Number.isNaN(values[after + X])) after -= FOOTPRINT_LENGTH;
    const seconds = ((after - before) / FOOTPRINT_LENGTH) * TICK_SECONDS;
    if (seconds === 0) continue;
    values[at + VX] = (values[after + X] - values[before + X]) / seconds;
    values[at + VY] = (values[after + Y] - values[before + Y]) / seconds;
  }
}

export function speedAt(values: Float64Array, at: number): number {
  return Math.sqrt(square(values[at + VX]) + square(values[at + VY]));
}
