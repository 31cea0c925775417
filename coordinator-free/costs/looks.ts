import type { AppearanceModel, Look } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import { bellDensity, clamp } from './statistics.js';

/** The share of stays whose appearance misleads: hidden, badly lit, or of two people. */
const MISLEADING_SHARE = 0.01;

/** The observation's descriptor, if it is of the model's kind. */
export function comparableValues(
  { appearance }: Observation,
  model: AppearanceModel,
): Float32Array | undefined {
  const alike =
    appearance?.descriptor === model.descriptor && appearance.values.length === model.weights.length;
  return alike ? appearance.values : undefined;
}

/**
 * The cosine of two descriptors, each with its camera's cast taken out, stretched near 1 so that it
 * spreads about evenly. NaN if they cannot be compared.
 */
export function similarity(
  model: AppearanceModel,
  first: Observation,
  firstLook: Look,
  second: Observation,
  secondLook: Look,
): number {
  const firstValues = comparableValues(first, model);
  const secondValues = comparableValues(second, model);
  if (!firstValues || !secondValues) return NaN;
  const { weights } = model;
  const firstCentre = firstLook.centre;
  const secondCentre = secondLook.centre;
  let product = 0;
  let firstSquares = 0;
  let secondSquares = 0;
  for (let i = 0; i < weights.length; i++) {
    const a = (firstValues[i] - firstCentre[i]) * weights[i];
    const b = (secondValues[i] - secondCentre[i]) * weights[i];
    product += a * b;
    firstSquares += a * a;
    secondSquares += b * b;
  }
  return Math.atanh(0.98 * clamp(product / Math.sqrt(firstSquares * secondSquares), -1, 1));
}

/** The likelihood ratio of a similarity: one person against two. */
export function lookOdds({ same, different }: Look, value: number): number {
  if (Number.isNaN(value) || same.mean <= different.mean) return 1;
  // Far out, heavy tails would turn the ratio back towards 1.
  const held = clamp(value, different.mean - different.spread, same.mean + 1.5 * same.spread);
  const ratio =
    bellDensity(held - same.mean, same.spread) / bellDensity(held - different.mean, different.spread);
  return MISLEADING_SHARE + ratio * Math.exp((0.3 * (value - held)) / different.spread);
}
