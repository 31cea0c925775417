import type { AppearanceModel, Look } from '../../protocol/camera-model.js';
import type { Appearance, Observation } from '../../protocol/observation.js';
import { bellDensity, clamp } from '../../math/statistics.js';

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

/** Numbered slots for descriptors, each with its camera's cast taken out, ready to compare. */
export class Portraits {
  private readonly values: Float32Array;
  /** NaN for a slot with no comparable descriptor. */
  private readonly lengths: Float64Array;

  constructor(
    private readonly model: AppearanceModel,
    slotCount: number,
  ) {
    this.values = new Float32Array(slotCount * model.weights.length);
    this.lengths = new Float64Array(slotCount);
  }

  set(slot: number, observation: Observation, { centre }: Look): void {
    const given = comparableValues(observation, this.model);
    this.lengths[slot] = NaN;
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
    this.lengths[slot] = Math.sqrt(squares);
  }

  /** The cosine, stretched near 1 so that it spreads about evenly. NaN if they cannot be compared. */
  similarity(firstSlot: number, secondSlot: number): number {
    const scale = this.lengths[firstSlot] * this.lengths[secondSlot];
    if (!(scale > 0)) return NaN;
    const { values } = this;
    const count = this.model.weights.length;
    const end = (firstSlot + 1) * count;
    let [a, b] = [firstSlot * count, secondSlot * count];
    // Two running sums, so that one addition does not wait for the last.
    let even = count % 2 === 1 ? values[a++] * values[b++] : 0;
    let odd = 0;
    for (; a < end; a += 2, b += 2) {
      even += values[a] * values[b];
      odd += values[a + 1] * values[b + 1];
    }
    return Math.atanh(0.98 * clamp((even + odd) / scale, -1, 1));
  }
}

/** The likelihood ratio of a similarity: one person against two. */
export function lookOdds({ same, different, leastOdds }: Look, value: number): number {
  if (Number.isNaN(value) || same.mean <= different.mean) return 1;
  // Far out, heavy tails would turn the ratio back towards 1.
  const held = clamp(value, different.mean - different.spread, same.mean + 1.5 * same.spread);
  const ratio =
    bellDensity(held - same.mean, same.spread) / bellDensity(held - different.mean, different.spread);
  return leastOdds + ratio * Math.exp((0.3 * (value - held)) / different.spread);
}
