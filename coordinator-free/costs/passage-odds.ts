import type { Coupling, Passage, Travel } from '../../protocol/camera-model.js';
import { bellDensity, clamp, hypot, square } from '../../math/statistics.js';
import { dot } from '../../math/vectors.js';
import type { End, Stay } from './stay.js';

/** Views may overlap, and clocks differ. */
export const LEAST_GAP_SECONDS = -6;
/** Two tracks in one camera at one time are two people, bar a few frames around a break. */
export const LEAST_OWN_GAP_SECONDS = -0.3;

const STRAY_SPREAD = 0.6;
const STRAY_DELAY = 0.3;
/** The share of people for whom a coupled measure says nothing, such as those half hidden. */
export const UNCOUPLED_SHARE = 0.1;

/** The logarithm of long gaps (plus a constant), yet smooth through zero and below it. */
export function warp(seconds: number): number {
  // Several times quicker than Math.asinh.
  return Math.log(seconds + Math.sqrt(1 + seconds * seconds));
}

export const unwarp = Math.sinh;

/** The warped gap expected of this person, from their pace and where they left and entered. */
export function expectedWarp(travel: Travel, exit: End, entry: End): number {
  const { slopes, centres } = travel;
  return (
    warp(travel.typicalSeconds) +
    slopes[0] * (exit.pace - centres[0]) +
    slopes[3] * (entry.pace - centres[3]) +
    (exit.box ? slopes[1] * (exit.x - centres[1]) + slopes[2] * (exit.y - centres[2]) : 0) +
    (entry.box ? slopes[4] * (entry.x - centres[4]) + slopes[5] * (entry.y - centres[5]) : 0)
  );
}

export function steadyDensity(travel: Travel, offset: number): number {
  return (1 - travel.strayShare) * bellDensity(offset, travel.spread);
}

export function strayDensity(travel: Travel, offset: number): number {
  return travel.strayShare * bellDensity(offset - STRAY_DELAY, Math.max(STRAY_SPREAD, travel.spread));
}

/** Per second of gap. `offset` is the warped gap less the expected one. */
export function gapDensity(travel: Travel, offset: number, gapSeconds: number): number {
  return (steadyDensity(travel, offset) + strayDensity(travel, offset)) / hypot(1, gapSeconds);
}

/** The two values' joint density over the product of their own: above 1 where they agree. */
export function couplingOdds(coupling: Coupling, from: number, to: number): number {
  const { correlation } = coupling;
  if (correlation === 0 || Number.isNaN(from + to)) return 1;
  const a = clamp((from - coupling.fromMean) / coupling.fromSpread, -2.5, 2.5);
  const b = clamp((to - coupling.toMean) / coupling.toSpread, -2.5, 2.5);
  const rest = 1 - correlation * correlation;
  const ratio = Math.exp((b * b - square(b - correlation * a) / rest) / 2) / Math.sqrt(rest);
  return UNCOUPLED_SHARE + (1 - UNCOUPLED_SHARE) * ratio;
}

/** The position across the path. `axis` is 0 at the exit and 2 at the entry. */
export function across(passage: Passage, end: End, axis: 0 | 2): number {
  return end.box ? end.x * passage.acrossAxes[axis] + end.y * passage.acrossAxes[axis + 1] : NaN;
}

export const knownPace = (end: End): number => (end.trust > 0.5 ? end.pace : NaN);

/** A two-dimensional bell with heavy tails. */
function spotDensity(dx: number, dy: number, spreadX: number, spreadY: number): number {
  const base = 1 + (square(dx / spreadX) + square(dy / spreadY)) / 4;
  return 1 / (2 * Math.PI * spreadX * spreadY * base * base * base);
}

/** How much likelier the entry's spot is for the person who just vanished than for anyone. */
function nearnessOdds({ kind, drift }: Passage, exit: End, entry: End, gapSeconds: number): number {
  if (!exit.box || !entry.box) return 1;
  const dx = entry.x - exit.x;
  const dy = entry.y - exit.y;
  if (kind === 'return') return 0.03 + (0.97 * spotDensity(dx, dy, drift[0], drift[1])) / entry.entryDensity;
  const seconds = Math.max(gapSeconds, 0);
  const doubt = 0.3 + 0.3 * seconds;
  const spreadX = 0.005 + doubt * (exit.box[2] + entry.box[2]);
  const spreadY = 0.005 + (doubt * (exit.box[3] + entry.box[3])) / 6;
  const walkedX = (seconds * (exit.velocity[0] * exit.trust + entry.velocity[0] * entry.trust)) / 2;
  const walkedY = (seconds * (exit.velocity[1] * exit.trust + entry.velocity[1] * entry.trust)) / 2;
  return spotDensity(dx - walkedX, dy - walkedY, spreadX, spreadY) / entry.entryDensity;
}

/** What spot and size say for someone who is seen again by the same camera. */
export function reappearanceOdds(passage: Passage, from: Stay, to: Stay, gapSeconds: number): number {
  return (
    nearnessOdds(passage, from.exit, to.entry, gapSeconds) * couplingOdds(passage.size, from.size, to.size)
  );
}

/**
 * The rate of people who make this very exit and entry by `passage`, over the rate at which the two
 * would happen by chance. Appearance is left out.
 */
export function passageOdds(
  passage: Passage,
  from: Stay,
  to: Stay,
  gapSeconds: number,
  warped: number,
): number {
  const { exit } = from;
  const { entry } = to;
  const timing =
    dot(passage.exitShare, exit.zones) *
    gapDensity(passage.travel, warped - expectedWarp(passage.travel, exit, entry), gapSeconds);
  const odds = (timing * dot(passage.entryShare, entry.zones)) / passage.perSecond;
  if (passage.kind !== 'walk') {
    const byChance = passage.strangerOdds ? dot(passage.strangerOdds, exit.zones) : 1;
    return (odds * reappearanceOdds(passage, from, to, gapSeconds)) / byChance;
  }
  if (odds < 1e-4) return odds;
  return (
    odds *
    couplingOdds(passage.size, from.size, to.size) *
    couplingOdds(passage.across, across(passage, exit, 0), across(passage, entry, 2)) *
    couplingOdds(passage.pace, knownPace(exit), knownPace(entry))
  );
}
