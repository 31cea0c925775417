// Describes people with a model from `baton reid train`.
import { createHash } from 'node:crypto';
import { modelFeatures } from './default-describer.js';
import type { Describer } from './describer.js';
import { toUnitLength } from './unit-length.js';

/** A linear map from `modelFeatures` to an embedding. */
export interface AppearanceModel {
  /** Subtracted from the features first. */
  mean: Float32Array;
  /** A row for each feature and a column for each value of the embedding. */
  weights: Float32Array;
}

/** The descriptor's name. It is a hash of the model, so that agents compare only values from the same model. */
export function descriptorOf({ mean, weights }: AppearanceModel): string {
  const hash = createHash('sha256').update(modelFeatures.name).update(mean).update(weights);
  return `trained-${hash.digest('hex').slice(0, 12)}`;
}

export function embed({ mean, weights }: AppearanceModel, features: Float32Array): Float32Array {
  const size = weights.length / mean.length;
  const sums = new Float64Array(size);
  for (let i = 0; i < mean.length; i++) {
    const value = features[i] - mean[i];
    for (let j = 0, at = i * size; j < size; j++, at++) sums[j] += value * weights[at];
  }
  return toUnitLength(new Float32Array(sums));
}

/** The map is applied once, to an observation's mean, so that each crop costs only its histograms. */
export function trainedDescriber(model: AppearanceModel): Describer {
  return {
    name: descriptorOf(model),
    length: modelFeatures.length,
    describe: modelFeatures.describe.bind(modelFeatures),
    summarise: (meanOfCrops) => embed(model, modelFeatures.summarise(meanOfCrops)),
  };
}
