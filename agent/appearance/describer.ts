import type { Image } from '../frame.js';

/** Turns crops of one person into a descriptor: a vector that is similar for that person in every camera. */
export interface Describer {
  /** Goes into `Appearance.descriptor`. */
  readonly name: string;
  /** How many values `describe` gives for one crop. `summarise` may give another number. */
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
  /** Turns the weighted mean over an observation's crops into the descriptor that is sent. */
  summarise(meanOfCrops: Float32Array): Float32Array;
}
