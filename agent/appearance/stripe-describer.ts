import type { Image } from '../frame.js';
import { CellFeatures } from './cell-features.js';
import type { Describer } from './describer.js';
import { Patch } from './patch.js';
import type { StripeHistogram } from './stripe-histogram.js';

/**
 * Describes a crop by histograms of its cell features, taken in horizontal stripes from head to foot. It is
 * synchronous, and `describe` allocates nothing.
 */
export class StripeDescriber implements Describer {
  readonly length: number;
  private readonly patch = new Patch();
  private readonly features = new CellFeatures();
  private readonly histograms: readonly StripeHistogram[];
  private readonly totalWeight: number;

  constructor(
    readonly name: string,
    histogramsOf: (features: CellFeatures) => StripeHistogram[],
  ) {
    this.histograms = histogramsOf(this.features);
    this.length = this.histograms.reduce((sum, histogram) => sum + histogram.length, 0);
    this.totalWeight = this.histograms.reduce((sum, histogram) => sum + histogram.weight, 0);
  }

  describe(
    image: Image,
    leftPx: number,
    topPx: number,
    widthPx: number,
    heightPx: number,
    into: Float32Array,
  ): void {
    this.patch.sample(image, leftPx, topPx, widthPx, heightPx);
    this.describePatch(this.patch, into);
  }

  describePatch(patch: Patch, into: Float32Array): void {
    this.features.measure(patch);
    for (let i = 0, offset = 0; i < this.histograms.length; offset += this.histograms[i++].length) {
      this.histograms[i].count(patch.weights, into, offset);
    }
  }

  /** A vector of length 1. `into` may be `meanOfCrops` itself. */
  summarise(meanOfCrops: Float32Array, into: Float32Array = new Float32Array(this.length)): Float32Array {
    for (let i = 0, offset = 0; i < this.histograms.length; offset += this.histograms[i++].length) {
      this.histograms[i].writeSquareRoots(meanOfCrops, into, offset, this.totalWeight);
    }
    return into;
  }
}
