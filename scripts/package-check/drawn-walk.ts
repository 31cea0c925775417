// A short video of a drawn person, who looks real enough to the built-in detector. It needs no evaluation data.
import { blankImage } from '../../agent/appearance/resample.js';
import type { Image } from '../../agent/frame.js';
import { H264, writeVideo } from '../../test/support/video.js';

const [WIDTH_PX, HEIGHT_PX] = [160, 128];
const FRAMES = 14;
const [SKIN, HAIR, COAT, TROUSERS] = [
  [215, 165, 135],
  [45, 30, 25],
  [170, 40, 40],
  [35, 45, 85],
];

/** Paints every pixel within `radiusPx` of the line between two points. */
function drawLimb(image: Image, colour: number[], [x0, y0, x1, y1]: number[], radiusPx: number): void {
  const [dx, dy] = [x1 - x0, y1 - y0];
  for (let y = 0; y < HEIGHT_PX; y++)
    for (let x = 0; x < WIDTH_PX; x++) {
      const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)));
      if (Math.hypot(x - x0 - along * dx, y - y0 - along * dy) <= radiusPx)
        image.rgb.set(colour, 3 * (y * WIDTH_PX + x));
    }
}

function drawFrame(frame: number): Image {
  const image = blankImage(WIDTH_PX, HEIGHT_PX);
  image.rgb.fill(190).fill(140, 3 * WIDTH_PX * 70);
  const x = 30 + 7 * frame;
  const stridePx = 8 + 3 * Math.sin(frame);
  for (const side of [-1, 1]) {
    drawLimb(image, TROUSERS, [x + 4 * side, 66, x + stridePx * side, 104], 4);
    drawLimb(image, HAIR, [x + stridePx * side, 107, x + stridePx * side + 4, 107], 2.5);
    drawLimb(image, SKIN, [x + 13 * side, 62, x + 14 * side, 69], 2.2);
    drawLimb(image, COAT, [x + 9 * side, 40, x + 13 * side, 62], 3);
  }
  drawLimb(image, COAT, [x, 43, x, 61], 9);
  drawLimb(image, HAIR, [x, 24, x, 25], 6);
  drawLimb(image, SKIN, [x + 1, 27, x + 1, 30], 4.5);
  return image;
}

export function writeWalk(path: string): void {
  const frames = Array.from({ length: FRAMES }, (_, frame) => drawFrame(frame));
  writeVideo(path, frames, [...H264, '-crf', '12']);
}
