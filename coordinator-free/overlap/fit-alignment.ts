// Refines the map between two cameras' grounds by iterated closest points: match people under the present map, then
// refit the map and the offset to those matches.
import { centring, centroid, type Homography, invert, multiply, type Point } from '../../math/homography.js';
import { Ridge } from '../../math/ridge.js';
import { clamp, square } from '../../math/scalars.js';
import { median } from '../../math/statistics.js';
import type { Crowd } from './crowd.js';
import { compare, compared, evidenceAt } from './evidence.js';
import { FOOTPRINT_LENGTH, mapFootprint, VX, VY, X, Y } from './footprints.js';
import { FIT, SEARCH, TICK_SECONDS } from './tuning.js';

/** How the other camera's ground and clock lie against this one's. */
export interface Alignment {
  /** From the other's ground to this one's. */
  matrix: Homography;
  /** What the other's clock reads, less what this one's reads. */
  offsetSeconds: number;
  noise: number;
  /** Where on this ground the map is surest. */
  centre: Point;
}

/** One person at one tick, as places in the two crowds' `values`. */
export interface Match {
  tick: number;
  own: number;
  other: number;
  evidence: number;
}

/** The median of the squared distance in two dimensions, when the spreads are right. */
const MEDIAN_DISTANCE = 1.39;

const moved = new Float64Array(FOOTPRINT_LENGTH);

export function shiftTicksOf({ offsetSeconds }: Alignment): number {
  return Math.round(offsetSeconds / TICK_SECONDS);
}

/** The other camera's footprint on this ground, moved on by the part of the offset that is under a tick. */
export function carry(alignment: Alignment, other: Crowd, at: number): Float64Array {
  const seconds = alignment.offsetSeconds - shiftTicksOf(alignment) * TICK_SECONDS;
  mapFootprint(alignment.matrix, other.values, at, moved, 0);
  moved[X] += seconds * moved[VX];
  moved[Y] += seconds * moved[VY];
  return moved;
}

/**
 * At each tick, pairs that are close, taken in order of their whole tracks' evidence. So people who only brush past
 * each other do not steer the map.
 */
export function matchPeople(
  own: Crowd,
  other: Crowd,
  alignment: Alignment,
  ticks: readonly number[],
  looseness = 0,
): Match[] {
  const { noise, centre } = alignment;
  const shiftTicks = shiftTicksOf(alignment);
  const close: Match[] = [];
  const totals = new Float64Array(own.tracks.length * other.tracks.length);
  const pairOf = (i: number, j: number): number =>
    own.trackOf[i / FOOTPRINT_LENGTH] * other.tracks.length + other.trackOf[j / FOOTPRINT_LENGTH];
  for (const tick of ticks) {
    const mine = own.byTick.get(tick)!;
    for (const j of other.byTick.get(tick + shiftTicks) ?? []) {
      const theirs = carry(alignment, other, j);
      const away = square(theirs[X] - centre[0]) + square(theirs[Y] - centre[1]);
      const slack = square(looseness) * (square(SEARCH.seedError) + square(SEARCH.seedErrorShare) * away);
      for (const i of mine) {
        const evidence = evidenceAt(own.values, i, theirs, 0, noise, slack);
        // A track may have jumped to someone else, so the time apart counts for less.
        totals[pairOf(i, j)] += evidence > 0 ? evidence : evidence / 3;
        if (evidence > 0) close.push({ tick, own: i, other: j, evidence });
      }
    }
  }
  const totalOf = (match: Match): number => totals[pairOf(match.own, match.other)];
  const [ownTaken, otherTaken] = [own, other].map(({ trackOf }) => new Uint8Array(trackOf.length));
  return close
    .filter((match) => totalOf(match) > 0)
    .sort((a, b) => totalOf(b) - totalOf(a))
    .filter((match) => {
      const [i, j] = [match.own / FOOTPRINT_LENGTH, match.other / FOOTPRINT_LENGTH];
      if (ownTaken[i] || otherTaken[j]) return false;
      ownTaken[i] = otherTaken[j] = 1;
      return true;
    });
}

export type Freedom = 'mapAndOffset' | 'map' | 'offset';

/** One damped Gauss-Newton step. `slack` is a variance that keeps a poor map from making every match an outlier. */
export function improve(
  own: Crowd,
  other: Crowd,
  alignment: Alignment,
  matches: readonly Match[],
  freedom: Freedom,
  slack = 0,
): Alignment {
  const centre = centroid(matches.map((match) => [own.values[match.own + X], own.values[match.own + Y]]));
  const ridge = new Ridge(9);
  const [alongX, alongY] = [new Float64Array(9), new Float64Array(9)];
  for (const match of matches) {
    const theirs = carry(alignment, other, match.other);
    compare(own.values, match.own, theirs, 0, alignment.noise, slack);
    const { dx, dy, xx, xy, determinant, distance } = compared;
    if (Number.isNaN(distance)) continue;
    const x = theirs[X] - centre[0];
    const y = theirs[Y] - centre[1];
    alongX.fill(0);
    alongY.fill(0);
    alongX[0] = alongY[3] = x;
    alongX[1] = alongY[4] = y;
    alongX[2] = alongY[5] = 1;
    alongX[6] = -x * x;
    alongX[7] = alongY[6] = -x * y;
    alongY[7] = -y * y;
    alongX[8] = theirs[VX];
    alongY[8] = theirs[VY];
    // The error in y is taken given that in x, which makes the two independent.
    const slope = xy / xx;
    for (let k = 0; k < 9; k++) alongY[k] -= slope * alongX[k];
    const weight = 1 / (1 + distance / 4);
    ridge.add(alongX, dx, weight / xx);
    ridge.add(alongY, dy - slope * dx, (weight * xx) / determinant);
  }
  const { stretchDamping: stretch, shiftDamping: shift, perspectiveDamping: perspective } = FIT;
  const damping = [
    stretch,
    stretch,
    shift,
    stretch,
    stretch,
    shift,
    perspective,
    perspective,
    FIT.offsetDamping,
  ];
  if (freedom === 'map') damping[8] = 1e12;
  if (freedom === 'offset') damping.fill(1e12, 0, 8);
  const step = ridge.solve(Array(9).fill(0), damping);
  const change = [1 + step[0], step[1], step[2], step[3], 1 + step[4], step[5], step[6], step[7], 1];
  const frame = centring(centre);
  return {
    matrix: multiply(multiply(invert(frame), multiply(change, frame)), alignment.matrix),
    offsetSeconds: alignment.offsetSeconds + clamp(step[8], -2 * TICK_SECONDS, 2 * TICK_SECONDS),
    noise: alignment.noise,
    centre,
  };
}

/** The median over the matches of something that `compare` gives. */
export function medianOver(
  own: Crowd,
  other: Crowd,
  alignment: Alignment,
  matches: readonly Match[],
  valueOf: () => number,
): number {
  const values = matches.map((match) => {
    compare(own.values, match.own, carry(alignment, other, match.other), 0, alignment.noise, 0);
    return valueOf() || 0;
  });
  return median(values, Infinity);
}

/** Takes a step at each looseness. Undefined if nobody matches. */
export function fitAlignment(
  own: Crowd,
  other: Crowd,
  start: Alignment,
  ticks: readonly number[],
  loosenesses: readonly number[],
  freedom: Freedom,
): Alignment | undefined {
  let alignment = start;
  for (const looseness of loosenesses) {
    const matches = matchPeople(own, other, alignment, ticks, looseness);
    if (matches.length === 0) return undefined;
    const distance =
      looseness > 0 ? MEDIAN_DISTANCE : medianOver(own, other, alignment, matches, () => compared.distance);
    alignment = improve(own, other, alignment, matches, freedom, square(looseness * SEARCH.seedError));
    alignment.noise = clamp(
      alignment.noise * Math.sqrt(distance / MEDIAN_DISTANCE),
      FIT.leastNoise,
      FIT.mostNoise,
    );
  }
  return alignment;
}
