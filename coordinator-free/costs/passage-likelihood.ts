// The spatio-temporal likelihood ratio of a link by one passage. It takes the place of equations 7 and 8.
import { asinh, clamp, hypot, square } from '../../math/scalars.js';
import { studentDensity, studentDensity2d } from '../../math/statistics.js';
import { dot } from '../../math/vectors.js';
import type { Passage, Travel, Vector2 } from '../../protocol/camera-model-codec.js';
import type { BivariateNormal } from '../../protocol/camera-model.js';
import { type Crossing, type Features, heightOf, widthOf } from './features.js';
import { AGREEMENT, MOTION, OCCLUSIONS, STRAYS } from './tuning.js';

/**
 * The asinh of the gap expected of this person, from their pace and where they left and entered.
 * `asinhTypical` is that of the typical time, which a fit computes once for all its links.
 */
export function expectedAsinhGap(
  travel: Travel,
  asinhTypical: number,
  exit: Crossing,
  entry: Crossing,
): number {
  const { slopes, centres } = travel;
  const byExitPosition = exit.box
    ? slopes.exitX * (exit.x - centres.exitX) + slopes.exitY * (exit.y - centres.exitY)
    : 0;
  const byEntryPosition = entry.box
    ? slopes.entryX * (entry.x - centres.entryX) + slopes.entryY * (entry.y - centres.entryY)
    : 0;
  return (
    asinhTypical +
    slopes.exitPace * (exit.pace - centres.exitPace) +
    slopes.entryPace * (entry.pace - centres.entryPace) +
    byExitPosition +
    byEntryPosition
  );
}

/** The part of the density that is due to people who walk straight on. `residual` is as in `gapDensity`. */
export function directDensity(travel: Travel, residual: number): number {
  return (1 - travel.strayShare) * studentDensity(residual, travel.spread);
}

/** The part that is due to people who pause or stray. */
export function strayDensity(travel: Travel, residual: number): number {
  const spread = Math.max(STRAYS.leastSpread, travel.spread);
  return travel.strayShare * studentDensity(residual - STRAYS.delay, spread);
}

/**
 * The density of a travel time, per second: our p_t, in place of the window of equation 8. `residual` is the
 * asinh of the gap, less the expected one. The divisor changes the variable from asinh(seconds) to seconds.
 */
export function gapDensity(travel: Travel, residual: number, gapSeconds: number): number {
  return (directDensity(travel, residual) + strayDensity(travel, residual)) / hypot(1, gapSeconds);
}

/** A likelihood ratio, above 1 where two values agree: their joint density over the product of their own. */
export function agreementRatio(joint: BivariateNormal, from: number, to: number): number {
  const { correlation } = joint;
  if (correlation === 0 || Number.isNaN(from + to)) return 1;
  const { mostSpreads, uninformativeShare } = AGREEMENT;
  const a = clamp((from - joint.fromMean) / joint.fromSpread, -mostSpreads, mostSpreads);
  const b = clamp((to - joint.toMean) / joint.toSpread, -mostSpreads, mostSpreads);
  const varianceGivenA = 1 - correlation * correlation;
  const ratio =
    Math.exp((b * b - square(b - correlation * a) / varianceGivenA) / 2) / Math.sqrt(varianceGivenA);
  return uninformativeShare + (1 - uninformativeShare) * ratio;
}

/** The position across the path, which tells the side that a person keeps to. NaN if unknown. */
export function positionAcross(axis: Vector2, crossing: Crossing): number {
  return crossing.box ? crossing.x * axis.x + crossing.y * axis.y : NaN;
}

export function paceOrNaN({ confidence, pace }: Crossing): number {
  return confidence > MOTION.leastConfidence ? pace : NaN;
}

/** Within one camera: how much likelier the entry's position is for the person who just vanished than for anyone. */
function positionRatio(
  { kind, drift }: Passage,
  exit: Crossing,
  entry: Crossing,
  gapSeconds: number,
): number {
  if (!exit.box || !entry.box) return 1;
  const dx = entry.x - exit.x;
  const dy = entry.y - exit.y;
  if (kind === 'return') return studentDensity2d(dx, dy, drift.x, drift.y) / entry.entryDensity;
  // An occlusion: the person walks on at the mean of the two velocities.
  const { spreadWidths, spreadWidthsPerSecond, heightDivisor, leastSpread } = OCCLUSIONS;
  const seconds = Math.max(gapSeconds, 0);
  const widths = spreadWidths + spreadWidthsPerSecond * seconds;
  const spreadX = leastSpread + widths * (widthOf(exit.box) + widthOf(entry.box));
  const spreadY = leastSpread + (widths * (heightOf(exit.box) + heightOf(entry.box))) / heightDivisor;
  const walkedX = (seconds * (exit.velocity[0] * exit.confidence + entry.velocity[0] * entry.confidence)) / 2;
  const walkedY = (seconds * (exit.velocity[1] * exit.confidence + entry.velocity[1] * entry.confidence)) / 2;
  return studentDensity2d(dx - walkedX, dy - walkedY, spreadX, spreadY) / entry.entryDensity;
}

/** The likelihood ratio of position and stature, for someone who is seen again by the same camera. */
export function reappearanceRatio(
  passage: Passage,
  from: Features,
  to: Features,
  gapSeconds: number,
): number {
  return (
    positionRatio(passage, from.exit, to.entry, gapSeconds) *
    agreementRatio(passage.stature, from.stature, to.stature)
  );
}

/**
 * The rate at which one person makes this exit and this entry by `passage`, over the rate at which the two
 * would coincide by chance. Appearance is left out.
 */
export function passageRatio(
  passage: Passage,
  from: Features,
  to: Features,
  gapSeconds: number,
  asinhGap: number,
  asinhTypical = asinh(passage.travel.typicalSeconds),
): number {
  const { exit } = from;
  const { entry } = to;
  const { travel, acrossAxes } = passage;
  // The two shares are our p_e of equation 7, with learnt zones in place of the picture's borders.
  const exitShare = dot(passage.exitShare, exit.zones);
  const entryShare = dot(passage.entryShare, entry.zones);
  const density = gapDensity(
    travel,
    asinhGap - expectedAsinhGap(travel, asinhTypical, exit, entry),
    gapSeconds,
  );
  const ratio = (exitShare * density * entryShare) / passage.perSecond;
  if (passage.kind !== 'walk') {
    const strangerRatio = passage.strangerRatio ? dot(passage.strangerRatio, exit.zones) : 1;
    return (ratio * reappearanceRatio(passage, from, to, gapSeconds)) / strangerRatio;
  }
  if (ratio < AGREEMENT.leastRatio) return ratio;
  return (
    ratio *
    agreementRatio(passage.stature, from.stature, to.stature) *
    agreementRatio(
      passage.across,
      positionAcross(acrossAxes.exit, exit),
      positionAcross(acrossAxes.entry, entry),
    ) *
    agreementRatio(passage.pace, paceOrNaN(exit), paceOrNaN(entry))
  );
}
