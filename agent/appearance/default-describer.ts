import type { Describer } from './describer.js';

const STRIPES = 8;
const COLUMNS = 12;
const ROWS = 48;
const LENGTH = STRIPES * 64;

/** Centre-weighted stripes of joint RGB bins. */
export const defaultDescriber = {
  name: 'stripes-0',
  length: LENGTH,
  describe(image, leftPx, topPx, widthPx, heightPx, into): void {
    into.fill(0, 0, LENGTH);
    for (let row = 0; row < ROWS; row++) {
      const y = Math.floor(topPx + ((row + 0.5) * heightPx) / ROWS);
      for (let column = 0; column < COLUMNS; column++) {
        const across = (column + 0.5) / COLUMNS;
        const x = Math.floor(leftPx + across * widthPx);
        if (x < 0 || y < 0 || x >= image.widthPx || y >= image.heightPx) continue;
        const at = 3 * (y * image.widthPx + x);
        const bin = (image.rgb[at] >> 6) * 16 + (image.rgb[at + 1] >> 6) * 4 + (image.rgb[at + 2] >> 6);
        into[Math.floor((row * STRIPES) / ROWS) * 64 + bin] += (across * (1 - across)) ** 2;
      }
    }
  },
  summarise(meanOfViews): Float32Array {
    const total = meanOfViews.reduce((sum, value) => sum + value, 0) || 1;
    return meanOfViews.map((value) => Math.sqrt(value / total));
  },
} satisfies Describer;
