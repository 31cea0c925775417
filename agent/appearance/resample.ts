// Cuts a box out of an image and scales it to another size.
import type { Image } from '../frame.js';

/** Left, top, width and height in pixels. It may overhang the image, whose edge is then repeated. */
type PixelBox = readonly [number, number, number, number];

/** Bilinear resampling of a box. Shrinking averages up to 4 samples each way, against aliasing. */
export function resample(image: Image, box: PixelBox, into: Image): void {
  const { rgb, widthPx, heightPx } = image;
  const [leftPx, topPx, boxWidthPx, boxHeightPx] = box;
  const stepX = boxWidthPx / into.widthPx;
  const stepY = boxHeightPx / into.heightPx;
  const samples = Math.max(1, Math.min(4, Math.round(Math.max(stepX, stepY))));
  for (let row = 0, out = 0; row < into.heightPx; row++) {
    for (let column = 0; column < into.widthPx; column++, out += 3) {
      let red = 0;
      let green = 0;
      let blue = 0;
      for (let i = 0.5; i < samples; i++) {
        const y = Math.max(0, Math.min(heightPx - 1, topPx + (row + i / samples) * stepY - 0.5));
        for (let j = 0.5; j < samples; j++) {
          const x = Math.max(0, Math.min(widthPx - 1, leftPx + (column + j / samples) * stepX - 0.5));
          const at = 3 * ((y | 0) * widthPx + (x | 0));
          const right = x - (x | 0);
          const down = y - (y | 0);
          const next = right > 0 ? 3 : 0;
          const below = down > 0 ? 3 * widthPx : 0;
          red += blend(rgb, at, next, below, right, down);
          green += blend(rgb, at + 1, next, below, right, down);
          blue += blend(rgb, at + 2, next, below, right, down);
        }
      }
      into.rgb[out] = red / (samples * samples) + 0.5;
      into.rgb[out + 1] = green / (samples * samples) + 0.5;
      into.rgb[out + 2] = blue / (samples * samples) + 0.5;
    }
  }
}

/**
 * Interpolates among the four pixels at `at`. `next` and `below` are byte offsets; `right` and `down` are fractions.
 */
function blend(
  rgb: Uint8Array,
  at: number,
  next: number,
  below: number,
  right: number,
  down: number,
): number {
  const upper = rgb[at] + right * (rgb[at + next] - rgb[at]);
  const lower = rgb[at + below] + right * (rgb[at + below + next] - rgb[at + below]);
  return upper + down * (lower - upper);
}

export function blankImage(widthPx: number, heightPx: number): Image {
  return { widthPx, heightPx, rgb: new Uint8Array(3 * widthPx * heightPx) };
}
