// The likelihood ratio of appearance. It takes the place of equations 5 and 6.
import { clamp } from '../../math/scalars.js';
import { studentDensity } from '../../math/statistics.js';
import type { AppearanceModel, Calibration } from '../../protocol/camera-model-codec.js';
import type { Appearance, Observation } from '../../protocol/observation.js';
import { APPEARANCE } from './tuning.js';

export function comparable(first: Appearance, second: Appearance): boolean {
  return first.descriptor === second.descriptor && first.values.length === second.values.length;
}

/** The observation's descriptor, if it is of the model's kind. */
export function comparableValues(
  { appearance }: Observation,
  model: AppearanceModel,
): Float32Array | undefined {
  const alike =
    appearance?.descriptor === model.descriptor && appearance.values.length === model.weights.length;
  return alike ? appearance.values : undefined;
}

export function calibrationIn(model: AppearanceModel | undefined, camera: string): Calibration | undefined {
  return model?.cameras.find((calibration) => calibration.camera === camera);
}

/**
 * Numbered slots for descriptors that are ready to compare: weighted, and with their camera's colour cast
 * subtracted. The subtraction does the job of the brightness transfer in equation 6, for any kind of
 * descriptor.
 */
export class CentredDescriptors {
  private readonly values: Float32Array;
  /** Euclidean. NaN for a slot with no comparable descriptor. */
  private readonly norms: Float64Array;

  constructor(
    private readonly model: AppearanceModel,
    slotCount: number,
  ) {
    this.values = new Float32Array(slotCount * model.weights.length);
    this.norms = new Float64Array(slotCount);
  }

  set(slot: number, observation: Observation, { centre }: Calibration): void {
    const given = comparableValues(observation, this.model);
    this.norms[slot] = NaN;
    if (!given) return;
    const { values } = this;
    const { weights } = this.model;
    const count = given.length;
    const start = slot * count;
    let squares = 0;
    for (let i = 0; i < count; i++) {
      const value = (given[i] - centre[i]) * weights[i];
      values[start + i] = value;
      squares += value * value;
    }
    this.norms[slot] = Math.sqrt(squares);
  }

  /** Fisher's transform (atanh) of the cosine, which is closer to normally distributed. NaN if either is missing. */
  similarity(firstSlot: number, secondSlot: number): number {
    const scale = this.norms[firstSlot] * this.norms[secondSlot];
    if (!(scale > 0)) return NaN;
    const { values } = this;
    const count = this.model.weights.length;
    const end = (firstSlot + 1) * count;
    let [a, b] = [firstSlot * count, secondSlot * count];
    // Quicker than `dot`: with two running sums, the processor can do two additions at once.
    let even = count % 2 === 1 ? values[a++] * values[b++] : 0;
    let odd = 0;
    for (; a < end; a += 2, b += 2) {
      even += values[a] * values[b];
      odd += values[a + 1] * values[b + 1];
    }
    return similarityFrom((even + odd) / scale);
  }

  /** The same against a descriptor that is compared only once, and so is not worth a slot. */
  similarityTo(slot: number, observation: Observation, { centre }: Calibration): number {
    const given = comparableValues(observation, this.model);
    if (!given) return NaN;
    const { values } = this;
    const { weights } = this.model;
    const start = slot * given.length;
    let squares = 0;
    let product = 0;
    for (let i = 0; i < given.length; i++) {
      const value = (given[i] - centre[i]) * weights[i];
      squares += value * value;
      product += value * values[start + i];
    }
    const scale = this.norms[slot] * Math.sqrt(squares);
    return scale > 0 ? similarityFrom(product / scale) : NaN;
  }
}

function similarityFrom(cosine: number): number {
  return Math.atanh(APPEARANCE.cosineShare * clamp(cosine, -1, 1));
}

/** The likelihood ratio of a similarity: its density for one person, over its density for two. */
export function appearanceRatio({ same, different, leastRatio }: Calibration, similarity: number): number {
  if (Number.isNaN(similarity) || same.mean <= different.mean) return 1;
  // Far from both means, the heavy tails would bring the ratio back towards 1. So it is extrapolated there.
  const { spreadsBelow, spreadsAbove, tailSlope } = APPEARANCE;
  const limited = clamp(
    similarity,
    different.mean - spreadsBelow * different.spread,
    same.mean + spreadsAbove * same.spread,
  );
  const ratio =
    studentDensity(limited - same.mean, same.spread) /
    studentDensity(limited - different.mean, different.spread);
  return leastRatio + ratio * Math.exp((tailSlope * (similarity - limited)) / different.spread);
}
