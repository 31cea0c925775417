import type { SparseVector } from '../../math/vectors.js';
import type { DetectedFrame, Image } from '../frame.js';

const COLOURS = 8 ** 3;
/** Each slice's top and bottom, in sixths of the box's height: the whole, two halves and three thirds. */
const SLICES = [
  [0, 6],
  [0, 3],
  [3, 6],
  [0, 2],
  [2, 4],
  [4, 6],
];
export const PYRAMID_LENGTH = SLICES.length * COLOURS;
/** A large box is sampled on a grid, to bound the time that it takes. */
const MAX_COLUMNS = 32;
const MAX_ROWS_PER_SIXTH = 12;

/**
 * The pyramid colour histogram of Bagdanov et al. (section 3.2, f): 8 x 8 x 8 RGB bins for each of six slices.
 * Each slice sums to 1, then the whole is scaled to length 1. A box outside the image gives an empty vector.
 */
export class ColourPyramid {
  private readonly counts = new Uint16Array(6 * COLOURS);
  private readonly totals = new Int32Array(6);
  private readonly indices = new Uint16Array(PYRAMID_LENGTH);
  private readonly values = new Float32Array(PYRAMID_LENGTH);
  private readonly isSeen = new Uint8Array(COLOURS);

  /** `box` is in the frame's pixels; the image may be smaller than the frame. */
  describe(
    image: Image,
    frame: Pick<DetectedFrame, 'widthPx' | 'heightPx'>,
    box: ArrayLike<number>,
  ): SparseVector {
    const column = (px: number): number => scaledEdge(px, frame.widthPx, image.widthPx);
    const row = (sixth: number): number =>
      scaledEdge(box[1] + (box[3] * sixth) / 6, frame.heightPx, image.heightPx);
    this.counts.fill(0);
    this.totals.fill(0);
    this.isSeen.fill(0);
    for (let sixth = 0; sixth < 6; sixth++) {
      this.count(image, sixth, column(box[0]), column(box[0] + box[2]), row(sixth), row(sixth + 1));
    }
    return this.normalised();
  }

  private count(
    { rgb, widthPx }: Image,
    sixth: number,
    left: number,
    right: number,
    top: number,
    bottom: number,
  ): void {
    const columnStep = Math.ceil((right - left) / MAX_COLUMNS);
    const rowStep = Math.ceil((bottom - top) / MAX_ROWS_PER_SIXTH);
    for (let y = top; y < bottom; y += rowStep) {
      for (let x = left; x < right; x += columnStep) {
        const at = 3 * (y * widthPx + x);
        const colour = ((rgb[at] >> 5) << 6) | ((rgb[at + 1] >> 5) << 3) | (rgb[at + 2] >> 5);
        this.counts[sixth * COLOURS + colour]++;
        this.totals[sixth]++;
        this.isSeen[colour] = 1;
      }
    }
  }

  private normalised(): SparseVector {
    const { counts, totals, indices, values, isSeen } = this;
    let length = 0;
    let squaredLength = 0;
    for (const [slice, [from, to]] of SLICES.entries()) {
      let total = 0;
      for (let sixth = from; sixth < to; sixth++) total += totals[sixth];
      for (let colour = 0; colour < COLOURS; colour++) {
        if (!isSeen[colour]) continue;
        let count = 0;
        for (let sixth = from; sixth < to; sixth++) count += counts[sixth * COLOURS + colour];
        if (count === 0) continue;
        indices[length] = slice * COLOURS + colour;
        values[length++] = count / total;
        squaredLength += (count / total) ** 2;
      }
    }
    for (let i = 0; i < length; i++) values[i] /= Math.sqrt(squaredLength);
    return { indices: indices.slice(0, length), values: values.slice(0, length) };
  }
}

function scaledEdge(px: number, framePx: number, imagePx: number): number {
  return Math.max(0, Math.min(imagePx, Math.round((px * imagePx) / framePx)));
}
