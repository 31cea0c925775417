// The default tracker's cheap appearance: colour histograms in horizontal stripes, from a grid of sampled pixels.
// They only have to tell neighbours apart for a few seconds in one camera.
import type { Image } from '../../frame.js';
import { TUNING } from './tuning.js';

const { COLOUR } = TUNING;

const STRIPES = 4;
const BINS = 6;
/** Brightness, red against green, and yellow against blue. */
const CHANNELS = 3;
export const COLOURS_LENGTH = STRIPES * CHANNELS * BINS;
const WHITE_SUM = 3 * 255;

/** Writes the square roots of a box's normalised histograms. The box is in the image's pixels. */
export function readColours(
  { rgb, widthPx, heightPx }: Image,
  leftPx: number,
  topPx: number,
  boxWidthPx: number,
  boxHeightPx: number,
  into: Float32Array,
): void {
  into.fill(0);
  const { rowsPerStripe, columns, sampledWidthShare, sampledHeightShare, backgroundOffsetShare } = COLOUR;
  const rows = STRIPES * rowsPerStripe;
  const backgroundLeft = 3 * pixel(leftPx - backgroundOffsetShare * boxWidthPx, widthPx);
  const backgroundRight = 3 * pixel(leftPx + (1 + backgroundOffsetShare) * boxWidthPx, widthPx);
  for (let row = 0; row < rows; row++) {
    const fromTop = COLOUR.skippedTopShare + (sampledHeightShare * (row + 0.5)) / rows;
    const rowAt = 3 * widthPx * pixel(topPx + boxHeightPx * fromTop, heightPx);
    const stripeAt = Math.floor(row / rowsPerStripe) * CHANNELS * BINS;
    for (let column = 0; column < columns; column++) {
      const offset = (sampledWidthShare * (column + 0.5)) / columns - sampledWidthShare / 2;
      const at = rowAt + 3 * pixel(leftPx + boxWidthPx * (0.5 + offset), widthPx);
      const contrast = Math.min(
        difference(rgb, at, rowAt + backgroundLeft),
        difference(rgb, at, rowAt + backgroundRight),
      );
      // A pixel counts for more near the middle of the box, and where it differs from the background.
      const foreground = Math.min(1, contrast / COLOUR.foregroundContrastLevels);
      const weight = (1 - 2 * Math.abs(offset)) * (COLOUR.backgroundWeight + foreground);
      const red = rgb[at];
      const green = rgb[at + 1];
      const blue = rgb[at + 2];
      const sum = red + green + blue;
      const toChroma = 0.5 / (COLOUR.chromaRange * (sum + COLOUR.darkOffsetLevels));
      addToBins(into, stripeAt, Math.sqrt(sum / WHITE_SUM), weight);
      addToBins(into, stripeAt + BINS, 0.5 + (red - green) * toChroma, weight);
      addToBins(into, stripeAt + 2 * BINS, 0.5 + ((red + green) / 2 - blue) * toChroma, weight);
    }
  }
  for (let start = 0; start < COLOURS_LENGTH; start += BINS) {
    let total = 0;
    for (let i = start; i < start + BINS; i++) total += into[i];
    for (let i = start; i < start + BINS; i++) into[i] = Math.sqrt(into[i] / total);
  }
}

/** The mean Hellinger distance of the histograms: 0 if they are equal, at most 1. */
export function colourDistance(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < COLOURS_LENGTH; i++) sum += (a[i] - b[i]) ** 2;
  return Math.sqrt(sum / (2 * STRIPES * CHANNELS));
}

function pixel(positionPx: number, lengthPx: number): number {
  return Math.max(0, Math.min(lengthPx - 1, Math.floor(positionPx)));
}

function difference(rgb: Uint8Array, a: number, b: number): number {
  return Math.abs(rgb[a] - rgb[b]) + Math.abs(rgb[a + 1] - rgb[b + 1]) + Math.abs(rgb[a + 2] - rgb[b + 2]);
}

/** Shares the weight between the two bins nearest a value from 0 to 1. */
function addToBins(histogram: Float32Array, start: number, value: number, weight: number): void {
  const place = Math.max(0, Math.min(0.9999, value)) * (BINS - 1);
  const bin = Math.floor(place);
  histogram[start + bin] += weight * (bin + 1 - place);
  histogram[start + bin + 1] += weight * (place - bin);
}
