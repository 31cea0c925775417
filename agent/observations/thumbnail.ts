import jpeg from 'jpeg-js';
import type { Image } from '../frame.js';

const MAX_SIDE_PX = 128;
const JPEG_QUALITY = 75;

/** A small JPEG of a box (left, top, width and height in the image's pixels), which may overhang. */
export function thumbnailOf(
  image: Image,
  [left, top, boxWidth, boxHeight]: readonly number[],
  maxSidePx = MAX_SIDE_PX,
): Uint8Array {
  const step = Math.max(1, boxWidth / maxSidePx, boxHeight / maxSidePx);
  const [width, height] = [boxWidth, boxHeight].map((px) => Math.max(1, Math.round(px / step)));
  const within = (px: number, sidePx: number): number => Math.max(0, Math.min(sidePx - 1, Math.floor(px)));
  const data = new Uint8Array(4 * width * height);
  for (let y = 0, to = 0; y < height; y++) {
    const row = within(top + (y + 0.5) * step, image.heightPx) * image.widthPx;
    for (let x = 0; x < width; x++, to += 4) {
      const from = 3 * (row + within(left + (x + 0.5) * step, image.widthPx));
      for (let colour = 0; colour < 3; colour++) data[to + colour] = image.rgb[from + colour];
    }
  }
  // A copy: a small Buffer is a view of a pool, all of which would be sent to the other thread.
  return new Uint8Array(jpeg.encode({ data, width, height }, JPEG_QUALITY).data);
}

export function jpegOf(image: Image): Uint8Array {
  return thumbnailOf(image, [0, 0, image.widthPx, image.heightPx], Infinity);
}
