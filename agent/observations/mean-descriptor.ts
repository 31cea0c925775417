import type { Describer } from '../appearance/describer.js';
import type { Image } from '../frame.js';

/** Past this many clear crops the oldest fade, so that a long observation follows the light. */
const MAX_WEIGHT = 200;

/** The weighted mean of the descriptors of one person's crops. */
export class MeanDescriptor {
  private readonly mean: Float32Array;
  private readonly descriptor: Float32Array;
  private weight = 0;

  constructor(readonly describer: Describer) {
    this.mean = new Float32Array(describer.length);
    this.descriptor = new Float32Array(describer.length);
  }

  /** `box` is left, top, width and height in the image's pixels. */
  async add(image: Image, box: readonly number[], weight: number): Promise<void> {
    const { mean, descriptor } = this;
    await this.describer.describe(image, box[0], box[1], box[2], box[3], descriptor);
    if (!descriptor.every(Number.isFinite)) return;
    this.weight = Math.min(MAX_WEIGHT, this.weight + weight);
    const share = weight / this.weight;
    for (let i = 0; i < mean.length; i++) mean[i] += share * (descriptor[i] - mean[i]);
  }

  summary(): Float32Array | undefined {
    return this.weight > 0 ? this.describer.summarise(this.mean.slice()) : undefined;
  }
}
