import type { Image } from '../frame.js';

/** Turns the pixels of one person into numbers that stay alike across cameras. */
export interface Describer {
  /** Goes into `Appearance.descriptor`. */
  readonly name: string;
  /** The values in one view. A summary may have another number. */
  readonly length: number;
  /** Writes `length` values. The box is in 0-based pixels and may overhang the image. */
  describe(
    image: Image,
    leftPx: number,
    topPx: number,
    widthPx: number,
    heightPx: number,
    into: Float32Array,
  ): void | Promise<void>;
  /** Turns the weighted mean of a stay's views into the values that are sent. */
  summarise(meanOfViews: Float32Array): Float32Array;
}
