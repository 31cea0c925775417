import type { Image } from '../frame.js';

/** Left, top, width and height in pixels. It may overhang the image, whose edge is then repeated. */
type PixelBox = readonly [number, number, number, number];

/** Bilinear resampling of a box. Shrinking averages up to 4 samples each way, against aliasing. */
export function resample(image: Image, box: PixelBox, into: Image): void {
  const { rgb, widthPx, heightPx } = image;
  const stepX = box[2] / into.widthPx;
  const stepY = box[3] / into.heightPx;
  const taps = Math.max(1, Math.min(4, Math.round(Math.max(stepX, stepY))));
  for (let row = 0, out = 0; row < into.heightPx; row++) {
    for (let column = 0; column < into.widthPx; column++, out += 3) {
      let red = 0;
      let green = 0;
      let blue = 0;
      for (let i = 0.5; i < taps; i++) {
        const y = Math.max(0, Math.min(heightPx - 1, box[1] + (row + i / taps) * stepY - 0.5));
        for (let j = 0.5; j < taps; j++) {
          const x = Math.max(0, Math.min(widthPx - 1, box[0] + (column + j / taps) * stepX - 0.5));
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
      into.rgb[out] = red / (taps * taps) + 0.5;
      into.rgb[out + 1] = green / (taps * taps) + 0.5;
      into.rgb[out + 2] = blue / (taps * taps) + 0.5;
    }
  }
}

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
