// Whether two cameras really see the same ground under a map, or only seem to.
import { centroid, type Point } from '../../math/homography.js';
import { square } from '../../math/scalars.js';
import type { Crowd } from './crowd.js';
import { compared } from './evidence.js';
import {
  type Alignment,
  carry,
  improve,
  type Match,
  matchPeople,
  medianOver,
  shiftTicksOf,
} from './fit-alignment.js';
import { FOOTPRINT_LENGTH, indexAt, X, Y } from './footprints.js';
import { ACCEPT, TICK_SECONDS } from './tuning.js';

export interface Fit {
  matches: Match[];
  /** The evidence of all the walkers' matches, which ranks one map against another. */
  evidence: number;
  /** How many tracks walked with a match, in the camera that has fewer, and for how long in all. */
  walks: number;
  walkSeconds: number;
  /** Of the people on the common ground, the share whom the other camera has too. */
  share: number;
  /** The time that walkers spent on the common ground, in each camera. */
  commonSeconds: number;
  /** The median distance between two views of one person. */
  error: number;
  /** The spread of the matched walkers' places, across the direction in which it is greatest. */
  width: number;
}

function cellOf(values: Float64Array, at: number): number {
  return Math.floor(values[at + X] / ACCEPT.cell) * 4096 + Math.floor(values[at + Y] / ACCEPT.cell);
}

/** Common ground is where each camera has seen somebody, at any time. So a wall between them is not held against it. */
function countOnCommonGround(
  own: Crowd,
  other: Crowd,
  alignment: Alignment,
  ticks: readonly number[],
  matches: readonly Match[],
): { matched: number; onCommonGround: number } {
  const shiftTicks = shiftTicksOf(alignment);
  const [ownCells, otherCells] = [new Set<number>(), new Set<number>()];
  for (const seen of own.byTick.values()) for (const at of seen) ownCells.add(cellOf(own.values, at));
  for (const seen of other.byTick.values())
    for (const at of seen) otherCells.add(cellOf(carry(alignment, other, at), 0));
  const [ownMatched, otherMatched] = [
    new Set(matches.map((m) => m.own)),
    new Set(matches.map((m) => m.other)),
  ];
  let [matched, onCommonGround] = [0, 0];
  const count = (isMatched: boolean, isCommon: boolean): void => {
    matched += Number(isMatched);
    onCommonGround += Number(isMatched || isCommon);
  };
  for (const tick of ticks) {
    for (const at of own.byTick.get(tick)!)
      if (own.isWalking(at)) count(ownMatched.has(at), otherCells.has(cellOf(own.values, at)));
    for (const at of other.byTick.get(tick + shiftTicks) ?? [])
      if (other.isWalking(at))
        count(otherMatched.has(at), ownCells.has(cellOf(carry(alignment, other, at), 0)));
  }
  return { matched, onCommonGround };
}

function widthOf({ values }: Crowd, matches: readonly Match[]): number {
  const places = matches.map(({ own }): Point => [values[own + X], values[own + Y]]);
  const [x0, y0] = centroid(places);
  let [xx, xy, yy] = [0, 0, 0];
  for (const [x, y] of places) {
    xx += square(x - x0);
    xy += (x - x0) * (y - y0);
    yy += square(y - y0);
  }
  return Math.sqrt(((xx + yy) / 2 - Math.hypot((xx - yy) / 2, xy)) / places.length) || 0;
}

/** Each of `ticks` stands for `secondsEach`. */
export function measureFit(
  own: Crowd,
  other: Crowd,
  alignment: Alignment,
  ticks: readonly number[],
  secondsEach: number,
): Fit {
  const matches = matchPeople(own, other, alignment, ticks);
  const walking = matches.filter((match) => own.isWalking(match.own) && other.isWalking(match.other));
  const { matched, onCommonGround } = countOnCommonGround(own, other, alignment, ticks, matches);
  const walksIn = (crowd: Crowd, side: 'own' | 'other'): number => {
    const seconds = new Float64Array(crowd.tracks.length);
    for (const match of walking) seconds[crowd.trackOf[match[side] / FOOTPRINT_LENGTH]] += secondsEach;
    return seconds.filter((each) => each >= 1).length;
  };
  return {
    matches: walking,
    evidence: secondsEach * walking.reduce((sum, match) => sum + match.evidence, 0),
    walks: Math.min(walksIn(own, 'own'), walksIn(other, 'other')),
    walkSeconds: secondsEach * walking.length,
    share: matched / Math.max(1, onCommonGround),
    commonSeconds: (secondsEach * onCommonGround) / 2,
    error: medianOver(own, other, alignment, matches, () => Math.hypot(compared.dx, compared.dy)),
    width: widthOf(own, walking),
  };
}

/**
 * How many times worse the best map is when the offset is wrong. People who move in step, as on a walkway or in a
 * procession, can be laid on each other at any offset, by sliding the map along their way.
 */
export function sharpness(own: Crowd, other: Crowd, alignment: Alignment, matches: readonly Match[]): number {
  const misfit = (tried: Alignment, pairs: readonly Match[]): number =>
    medianOver(own, other, tried, pairs, () => compared.distance);
  const wrongMisfits = [-1, 1].map((sign) => {
    const ticks = (sign * ACCEPT.wrongOffsetSeconds) / TICK_SECONDS;
    const shifted = matches.flatMap((match) => {
      const index = other.trackOf[match.other / FOOTPRINT_LENGTH];
      const track = other.tracks[index];
      const at = match.other + FOOTPRINT_LENGTH * ticks;
      const isSeen = at >= other.starts[index] && at < other.starts[index] + indexAt(track, track.endTick);
      return isSeen && !Number.isNaN(other.values[at + X]) ? [{ ...match, other: at }] : [];
    });
    if (shifted.length === 0) return 0;
    let tried = alignment;
    for (const slack of [1, 0.3, 0.1, 0]) tried = improve(own, other, tried, shifted, 'map', square(slack));
    return misfit(tried, shifted);
  });
  // Boxes with no noise at all would make any difference look large.
  return Math.min(...wrongMisfits) / Math.max(0.5, misfit(alignment, matches));
}
