// A patch is a crop resampled to a small grid of cells, so that describing it takes the same time at any size.
import type { Image } from '../frame.js';

export const PATCH_COLUMNS = 12;
export const PATCH_ROWS = 40;
export const PATCH_CELLS = PATCH_COLUMNS * PATCH_ROWS;

/** Each cell averages 2 to 4 pixels each way: enough against aliasing, and a bound on the cost. */
const MAX_SAMPLES = 4;

/** Along one axis, writes the byte offset of each sampled pixel, clamped to the image. Returns the samples per cell. */
function placeSamples(
  startPx: number,
  sizePx: number,
  limitPx: number,
  cells: number,
  stride: number,
  offsets: Int32Array,
): number {
  const samples = Math.max(2, Math.min(MAX_SAMPLES, Math.round(sizePx / cells) || 2));
  const stepPx = sizePx / (cells * samples);
  for (let i = 0; i < cells * samples; i++) {
    offsets[i] = stride * Math.max(0, Math.min(limitPx - 1, Math.floor(startPx + (i + 0.5) * stepPx)));
  }
  return samples;
}

/** How likely each cell is to show the person: a Gaussian across the box, which is narrower at the head. */
const FOREGROUND_WEIGHTS = Float64Array.from({ length: PATCH_CELLS }, (_, cell) => {
  const across = ((cell % PATCH_COLUMNS) + 0.5) / PATCH_COLUMNS - 0.5;
  const down = (Math.floor(cell / PATCH_COLUMNS) + 0.5) / PATCH_ROWS;
  const spread = 0.22 * Math.max(0.6, Math.min(1, 0.6 + 4 * (down - 0.12)));
  return Math.exp(-0.5 * (across / spread) ** 2);
});

/** Its buffers are reused from crop to crop. */
export class Patch {
  /** The red, green and blue planes one after another, from 0 to 255. */
  readonly planes = new Float64Array(3 * PATCH_CELLS);
  /** How much each cell counts: 0 outside the image. */
  readonly weights = new Float64Array(PATCH_CELLS);
  private readonly columnOffsets = new Int32Array(PATCH_COLUMNS * MAX_SAMPLES);
  private readonly rowOffsets = new Int32Array(PATCH_ROWS * MAX_SAMPLES);

  sample(image: Image, leftPx: number, topPx: number, widthPx: number, heightPx: number): void {
    const { planes, weights, columnOffsets, rowOffsets } = this;
    const { rgb } = image;
    const across = placeSamples(leftPx, widthPx, image.widthPx, PATCH_COLUMNS, 3, columnOffsets);
    const down = placeSamples(topPx, heightPx, image.heightPx, PATCH_ROWS, 3 * image.widthPx, rowOffsets);
    const share = 1 / (across * down);
    for (let row = 0, cell = 0; row < PATCH_ROWS; row++) {
      const y = topPx + ((row + 0.5) * heightPx) / PATCH_ROWS;
      for (let column = 0; column < PATCH_COLUMNS; column++, cell++) {
        let red = 0;
        let green = 0;
        let blue = 0;
        for (let i = row * down; i < (row + 1) * down; i++) {
          for (let j = column * across; j < (column + 1) * across; j++) {
            const at = rowOffsets[i] + columnOffsets[j];
            red += rgb[at];
            green += rgb[at + 1];
            blue += rgb[at + 2];
          }
        }
        planes[cell] = red * share;
        planes[PATCH_CELLS + cell] = green * share;
        planes[2 * PATCH_CELLS + cell] = blue * share;
        const x = leftPx + ((column + 0.5) * widthPx) / PATCH_COLUMNS;
        weights[cell] =
          x >= 0 && y >= 0 && x < image.widthPx && y < image.heightPx ? FOREGROUND_WEIGHTS[cell] : 0;
      }
    }
  }
}
