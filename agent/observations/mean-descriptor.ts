import type { Describer } from '../appearance/describer.js';
import type { Image } from '../frame.js';

/** Past this many clear views the oldest fade, so that a long stay follows the light. */
const MAX_WEIGHT = 200;

/** The weighted mean of one describer's views of one person. */
export class MeanDescriptor {
  private readonly mean: Float32Array;
  private readonly view: Float32Array;
  private weight = 0;

  constructor(readonly describer: Describer) {
    this.mean = new Float32Array(describer.length);
    this.view = new Float32Array(describer.length);
  }

  /** `box` is left, top, width and height in the image's pixels. */
  async add(image: Image, box: readonly number[], weight: number): Promise<void> {
    const { mean, view } = this;
    await this.describer.describe(image, box[0], box[1], box[2], box[3], view);
    if (!view.every(Number.isFinite)) return;
    this.weight = Math.min(MAX_WEIGHT, this.weight + weight);
    const share = weight / this.weight;
    for (let i = 0; i < mean.length; i++) mean[i] += share * (view[i] - mean[i]);
  }

  summary(): Float32Array | undefined {
    return this.weight > 0 ? this.describer.summarise(this.mean.slice()) : undefined;
  }
}
