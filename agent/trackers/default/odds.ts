// The terms, as natural logarithms, of the odds that what is seen is a known person and not a new one.
import { colourDistance } from './colours.js';
import type { Scene } from './scene.js';

/** Squared standard deviations beyond which a place is not considered. */
export const GATE = 30;
/** Errors follow Student's t, with these degrees of freedom. Sizes go badly wrong more often than places. */
const PLACE_TAILS = 8;
export const SIZE_TAILS = 3;

const SHORT_BOX_PENALTY = 18;
const TALL_BOX_PENALTY = 8;

const COLOUR_WEIGHT = 4;
/** Colours at this many times the scene's usual distance say nothing either way. */
const NEUTRAL_COLOUR_DISTANCE = 2;
const MOST_AGAINST_BY_COLOUR = -6;

/** `distance` is in squared standard deviations, and the variances are in pixels squared. */
export function placeOdds(distance: number, varianceX: number, varianceY: number, heightPx: number): number {
  const vagueness = 0.5 * Math.log((varianceX * varianceY) / (heightPx * heightPx) ** 2);
  return -vagueness - (PLACE_TAILS / 2 + 1) * Math.log(1 + distance / PLACE_TAILS);
}

export function sizeOdds(distance: number): number {
  return -(SIZE_TAILS / 2 + 1) * Math.log(1 + distance / SIZE_TAILS);
}

/** The tails of `sizeOdds` alone would let a track slide onto someone far behind. A tall box may hold both. */
export function statureOdds(heightRatio: number): number {
  return -(heightRatio < 1 ? SHORT_BOX_PENALTY : TALL_BOX_PENALTY) * Math.log(heightRatio) ** 2;
}

export function colourOdds(a: Float32Array, b: Float32Array, scene: Scene): number {
  const unlikeness = colourDistance(a, b) / scene.colourDistance;
  return Math.max(MOST_AGAINST_BY_COLOUR, COLOUR_WEIGHT * (NEUTRAL_COLOUR_DISTANCE - unlikeness));
}
