// Guesses at the map between two cameras' grounds. If two tracks are one person, one ground is turned and shifted
// until they coincide. A right guess lays other people's footprints on each other too.
import type { Point } from '../../math/homography.js';
import { square } from '../../math/scalars.js';
import type { Crowd } from './crowd.js';
import type { Alignment } from './fit-alignment.js';
import { FOOTPRINT_LENGTH, type Footprints, indexAt, VX, VY, X, Y } from './footprints.js';
import { EVIDENCE, SEARCH, TICK_SECONDS } from './tuning.js';

interface Seed {
  /** The turn's cosine and sine, times the scale. */
  cos: number;
  sin: number;
  /** The two tracks' mean places, on the first ground and on the second. */
  centre: Point;
  otherCentre: Point;
  shiftTicks: number;
  /** How unlikely it is that two strangers' tracks have so nearly one shape. */
  likeness: number;
  score: number;
}

/** The least-squares turn and scale from `b` to `a`, over these ticks of `a`. */
function seedFrom(
  a: Footprints,
  b: Footprints,
  shiftTicks: number,
  firstTick: number,
  endTick: number,
): Seed | undefined {
  let [count, ax, ay, bx, by, aa, bb, dot, cross] = [0, 0, 0, 0, 0, 0, 0, 0, 0];
  let j = indexAt(b, firstTick + shiftTicks);
  for (
    let i = indexAt(a, firstTick);
    i < indexAt(a, endTick);
    i += 2 * FOOTPRINT_LENGTH, j += 2 * FOOTPRINT_LENGTH
  ) {
    const x = a.values[i + X];
    const y = a.values[i + Y];
    const u = b.values[j + X];
    const v = b.values[j + Y];
    if (Number.isNaN(x + u)) continue;
    count++;
    ax += x;
    ay += y;
    bx += u;
    by += v;
    aa += x * x + y * y;
    bb += u * u + v * v;
    dot += x * u + y * v;
    cross += y * u - x * v;
  }
  if (2 * count < SEARCH.leastSeedTicks) return undefined;
  aa = (aa - (ax * ax + ay * ay) / count) / count;
  bb = (bb - (bx * bx + by * by) / count) / count;
  if (Math.min(aa, bb) < square(SEARCH.leastSeedSpread)) return undefined;
  dot = (dot - (ax * bx + ay * by) / count) / count;
  cross = (cross - (ay * bx - ax * by) / count) / count;
  const agreement = Math.sqrt(dot * dot + cross * cross);
  // Both grounds are in body heights, so the scale is drawn halfway to 1.
  const scale = Math.sqrt(agreement / bb);
  const residual = aa + scale * scale * bb - 2 * scale * agreement;
  return {
    cos: (scale * dot) / agreement,
    sin: (scale * cross) / agreement,
    centre: [ax / count, ay / count],
    otherCentre: [bx / count, by / count],
    shiftTicks,
    likeness: Math.sqrt(count) * Math.log(aa / (residual + square(SEARCH.seedError))),
    score: 0,
  };
}

function seedsAt(own: Crowd, other: Crowd, shiftTicks: number): Seed[] {
  const seeds: Seed[] = [];
  for (const a of own.tracks) {
    for (const b of other.tracks) {
      const endTick = Math.min(a.endTick, b.endTick - shiftTicks);
      let tick = Math.max(a.firstTick, b.firstTick - shiftTicks);
      for (; tick + SEARCH.leastSeedTicks <= endTick; tick += SEARCH.mostSeedTicks) {
        const seed = seedFrom(a, b, shiftTicks, tick, Math.min(endTick, tick + SEARCH.mostSeedTicks));
        if (seed && seed.likeness > 0) seeds.push(seed);
      }
    }
  }
  return seeds;
}

/** Walkers who land near one of the other camera's with the same velocity, less what chance would give. */
function score(seed: Seed, own: Crowd, other: Crowd, ticks: readonly number[]): number {
  const { cos, sin, centre, otherCentre, shiftTicks } = seed;
  const [a, b] = [own.values, other.values];
  const velocityVariance = square(1.5 * EVIDENCE.velocitySpread);
  let total = 0;
  for (const tick of ticks) {
    const mine = own.byTick.get(tick)!;
    for (const j of other.byTick.get(tick + shiftTicks) ?? []) {
      if (!other.isWalking(j)) continue;
      const u = b[j + X] - otherCentre[0];
      const v = b[j + Y] - otherCentre[1];
      const x = centre[0] + cos * u - sin * v;
      const y = centre[1] + sin * u + cos * v;
      const vx = cos * b[j + VX] - sin * b[j + VY];
      const vy = sin * b[j + VX] + cos * b[j + VY];
      const variance = square(SEARCH.seedError) + square(SEARCH.seedErrorShare) * (u * u + v * v);
      let nearest = Infinity;
      for (const i of mine) {
        const place = (square(a[i + X] - x) + square(a[i + Y] - y)) / variance;
        if (place < nearest)
          nearest = Math.min(
            nearest,
            place + (square(a[i + VX] - vx) + square(a[i + VY] - vy)) / velocityVariance,
          );
      }
      if (nearest < 12) total += Math.max(0, Math.log(EVIDENCE.strangerArea / variance) - nearest / 2);
    }
  }
  return total;
}

function isNear(first: Seed, second: Seed): boolean {
  const [u, v] = [0, 1].map((axis) => second.otherCentre[axis] - first.otherCentre[axis]);
  const dx = first.centre[0] + first.cos * u - first.sin * v - second.centre[0];
  const dy = first.centre[1] + first.sin * u + first.cos * v - second.centre[1];
  const turn = Math.hypot(first.cos - second.cos, first.sin - second.sin);
  const shiftTicks = Math.abs(first.shiftTicks - second.shiftTicks);
  return (
    Math.hypot(dx, dy) < 2 * SEARCH.seedError &&
    turn < SEARCH.seedErrorShare &&
    shiftTicks <= SEARCH.offsetStepTicks
  );
}

/** The most promising guesses that differ, best first. With `anyOffset`, the two recordings are out of step. */
export function bestSeeds(own: Crowd, other: Crowd, anyOffset: boolean): Alignment[] {
  const shifts = anyOffset ? [] : [0];
  const { offsetStepTicks, mostOffsetSeconds } = SEARCH;
  for (
    let ticks = offsetStepTicks;
    anyOffset && ticks * TICK_SECONDS <= mostOffsetSeconds;
    ticks += offsetStepTicks
  )
    shifts.push(ticks, -ticks);
  const seeds = shifts
    .flatMap((shiftTicks) => seedsAt(own, other, shiftTicks))
    .sort((a, b) => b.likeness - a.likeness)
    .slice(0, anyOffset ? SEARCH.offsetSeeds : SEARCH.seeds);
  const ticks = own.sampleTicks(SEARCH.scoredPoints);
  for (const seed of seeds) seed.score = score(seed, own, other, ticks);
  const best: Seed[] = [];
  for (const seed of seeds.sort((a, b) => b.score - a.score))
    if (best.length < SEARCH.trials && !best.some((better) => isNear(better, seed))) best.push(seed);
  return best.map(({ cos, sin, centre, otherCentre: [u, v], shiftTicks }) => ({
    matrix: [cos, -sin, centre[0] - cos * u + sin * v, sin, cos, centre[1] - sin * u - cos * v, 0, 0, 1],
    offsetSeconds: shiftTicks * TICK_SECONDS,
    noise: 1,
    centre,
  }));
}
