// The paper's appearance measurement o (section 2.3): normalised histograms of the R, G and B values over the upper and
// the lower part of a person. The paper gives no number of bins and no dividing line, so we use one bin for each level
// and divide at half the height.
import type { Describer } from './describer.js';
import type { Image } from '../frame.js';

const BINS = 256;
/** A large box is sampled on a grid, which bounds the time that one crop takes. */
const MAX_COLUMNS = 48;
const MAX_ROWS_PER_HALF = 64;

/** Counts the pixels of a rectangle into three histograms that start at `offset`. */
function countBand(
  image: Image,
  left: number,
  right: number,
  top: number,
  bottom: number,
  into: Float32Array,
  offset: number,
): void {
  const { rgb, widthPx } = image;
  const columnStep = Math.ceil((right - left) / MAX_COLUMNS);
  const rowStep = Math.ceil((bottom - top) / MAX_ROWS_PER_HALF);
  for (let y = top; y < bottom; y += rowStep) {
    for (let x = left; x < right; x += columnStep) {
      const at = 3 * (y * widthPx + x);
      into[offset + rgb[at]]++;
      into[offset + BINS + rgb[at + 1]]++;
      into[offset + 2 * BINS + rgb[at + 2]]++;
    }
  }
}

/** Makes each of the six histograms sum to 1. One that saw no pixels becomes flat. */
function normalise(values: Float32Array): Float32Array {
  for (let start = 0; start < 6 * BINS; start += BINS) {
    let sum = 0;
    for (let i = start; i < start + BINS; i++) sum += values[i];
    for (let i = start; i < start + BINS; i++) values[i] = sum > 0 ? values[i] / sum : 1 / BINS;
  }
  return values;
}

function pixelEdge(positionPx: number, sizePx: number): number {
  return Math.max(0, Math.min(sizePx, Math.round(positionPx)));
}

/** Six histograms: R, G and B of the upper half, then of the lower. Equations 5 and 6 compare them. */
export const paperHistograms = {
  name: 'paper-histograms-1',
  length: 6 * BINS,
  describe(image, leftPx, topPx, widthPx, heightPx, into): void {
    const left = pixelEdge(leftPx, image.widthPx);
    const right = pixelEdge(leftPx + widthPx, image.widthPx);
    const waist = pixelEdge(topPx + heightPx / 2, image.heightPx);
    into.fill(0, 0, 6 * BINS);
    countBand(image, left, right, pixelEdge(topPx, image.heightPx), waist, into, 0);
    countBand(image, left, right, waist, pixelEdge(topPx + heightPx, image.heightPx), into, 3 * BINS);
    normalise(into);
  },
  summarise: (meanOfCrops): Float32Array => normalise(meanOfCrops.slice(0, 6 * BINS)),
} satisfies Describer;
