// The evidence for a link over a few seconds in which every camera lost a person. A map says where they should turn up.
import { square } from '../../math/scalars.js';
import { distancePenalty, motionEvidence } from './evidence.js';
import { FOOTPRINT_LENGTH, type Footprints, footprintsOf, VX, VY, X, XX, XY, Y, YY } from './footprints.js';
import type { Piece } from './track.js';
import { SHORT_GAPS, TICK_SECONDS } from './tuning.js';
import type { Views } from './views.js';

/** The end of a piece that gives its place and velocity. */
const END_SECONDS = 1.5;

function firstSeen({ values }: Footprints, step: number): number | undefined {
  for (let at = step > 0 ? 0 : values.length + step; at >= 0 && at < values.length; at += step)
    if (!Number.isNaN(values[at + X])) return at;
  return undefined;
}

/** `to` is this camera's. Undefined if the gap is not a short one. */
export function shortGapEvidence(from: Piece, to: Piece, views: Views): number | undefined {
  const { aheadSeconds } = views;
  const [enter, leave] = [from.enter - aheadSeconds, from.leave - aheadSeconds];
  if (to.enter - leave < SHORT_GAPS.leastSeconds || to.enter - leave > SHORT_GAPS.mostSeconds)
    return undefined;
  const inside = TICK_SECONDS / 2;
  const exitPeriod = {
    fromSeconds: Math.max(enter, leave - END_SECONDS),
    untilSeconds: Math.max(enter, leave - inside),
  };
  const entryPeriod = {
    fromSeconds: Math.min(to.leave, to.enter + inside),
    untilSeconds: Math.min(to.leave, to.enter + END_SECONDS),
  };
  const exit = footprintsOf(from.track, views.other, exitPeriod, aheadSeconds);
  const entry = footprintsOf(to.track, views.own, entryPeriod);
  const [j, i] = [firstSeen(exit, -FOOTPRINT_LENGTH), firstSeen(entry, FOOTPRINT_LENGTH)];
  if (i === undefined || j === undefined) return undefined;
  const [a, b] = [entry.values, exit.values];
  const gapSeconds = (entry.firstTick - exit.firstTick + (i - j) / FOOTPRINT_LENGTH) * TICK_SECONDS;
  const seconds = Math.abs(gapSeconds);
  const kept = 1 / (1 + seconds / SHORT_GAPS.keepSeconds);
  const dx = a[i + X] - b[j + X] - (kept * gapSeconds * (a[i + VX] + b[j + VX])) / 2;
  const dy = a[i + Y] - b[j + Y] - (kept * gapSeconds * (a[i + VY] + b[j + VY])) / 2;
  const stray = square(SHORT_GAPS.spread) + kept * square(SHORT_GAPS.spreadPerSecond * seconds);
  const [xx, xy, yy] = [a[i + XX] + b[j + XX], a[i + XY] + b[j + XY], a[i + YY] + b[j + YY]];
  const determinant = (xx + stray) * (yy + stray) - xy * xy;
  const distance = ((yy + stray) * dx * dx - 2 * xy * dx * dy + (xx + stray) * dy * dy) / determinant;
  const variance = SHORT_GAPS.velocityVariance + SHORT_GAPS.velocityVariancePerSecond * seconds + xx + yy;
  const motion = motionEvidence(square(a[i + VX] - b[j + VX]) + square(a[i + VY] - b[j + VY]), variance);
  const place = -Math.log(determinant) / 2 - distancePenalty(distance);
  return SHORT_GAPS.evidence + place + motion - seconds / SHORT_GAPS.fadeSeconds;
}
