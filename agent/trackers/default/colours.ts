import type { Image } from '../../frame.js';

const STRIPES = 4;
const ROWS_PER_STRIPE = 6;
const COLUMNS = 8;
const BINS = 6;
const CHANNELS = 3;
export const COLOURS_LENGTH = STRIPES * CHANNELS * BINS;

/** A pixel this far (summed over red, green and blue) from what lies beside the box is surely the person. */
const FOREGROUND_CONTRAST = 90;
const CHROMA_RANGE = 0.25;

/**
 * A coarse colour signature from 192 pixels: histograms of tone and two hues in four stripes. It only has
 * to tell neighbours apart for a few seconds in one camera. The box is in the image's pixels.
 */
export function readColours(
  { rgb, widthPx, heightPx }: Image,
  leftPx: number,
  topPx: number,
  boxWidthPx: number,
  boxHeightPx: number,
  into: Float32Array,
): void {
  into.fill(0);
  const rows = STRIPES * ROWS_PER_STRIPE;
  const besideLeft = 3 * pixel(leftPx - 0.1 * boxWidthPx, widthPx);
  const besideRight = 3 * pixel(leftPx + 1.1 * boxWidthPx, widthPx);
  for (let row = 0; row < rows; row++) {
    const rowAt = 3 * widthPx * pixel(topPx + boxHeightPx * (0.04 + (0.9 * (row + 0.5)) / rows), heightPx);
    const stripeAt = Math.floor(row / ROWS_PER_STRIPE) * CHANNELS * BINS;
    for (let column = 0; column < COLUMNS; column++) {
      const offset = (0.7 * (column + 0.5)) / COLUMNS - 0.35;
      const at = rowAt + 3 * pixel(leftPx + boxWidthPx * (0.5 + offset), widthPx);
      const contrast = Math.min(
        difference(rgb, at, rowAt + besideLeft),
        difference(rgb, at, rowAt + besideRight),
      );
      const weight = (1 - 2 * Math.abs(offset)) * (0.1 + Math.min(1, contrast / FOREGROUND_CONTRAST));
      const red = rgb[at];
      const green = rgb[at + 1];
      const blue = rgb[at + 2];
      const sum = red + green + blue;
      // The constant keeps the noise of dark pixels from passing for colour.
      const toChroma = 0.5 / (CHROMA_RANGE * (sum + 60));
      vote(into, stripeAt, Math.sqrt(sum / 765), weight);
      vote(into, stripeAt + BINS, 0.5 + (red - green) * toChroma, weight);
      vote(into, stripeAt + 2 * BINS, 0.5 + ((red + green) / 2 - blue) * toChroma, weight);
    }
  }
  for (let start = 0; start < COLOURS_LENGTH; start += BINS) {
    let total = 0;
    for (let i = start; i < start + BINS; i++) total += into[i];
    for (let i = start; i < start + BINS; i++) into[i] = Math.sqrt(into[i] / total);
  }
}

/** The mean Hellinger distance of the histograms: 0 for equal signatures, at most 1. */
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
function vote(histogram: Float32Array, start: number, value: number, weight: number): void {
  const place = Math.max(0, Math.min(0.9999, value)) * (BINS - 1);
  const bin = Math.floor(place);
  histogram[start + bin] += weight * (bin + 1 - place);
  histogram[start + bin + 1] += weight * (place - bin);
}
