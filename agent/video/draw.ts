// Draws a track's box and id on an image.
import type { Image } from '../frame.js';

type Colour = readonly [red: number, green: number, blue: number];

/** Each digit as five rows of three bits. Not every ffmpeg can draw text, or has a font. */
const DIGITS = [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];
const INK: Colour = [0, 0, 0];
const GOLDEN_ANGLE_RADIANS = 2.39996;

/** Light, and far from the colours of nearby ids. */
function colourOf(id: number): Colour {
  const level = (third: number): number =>
    170 + 85 * Math.cos(id * GOLDEN_ANGLE_RADIANS + (third * 2 * Math.PI) / 3);
  return [level(0), level(1), level(2)];
}

function fill(image: Image, left: number, top: number, width: number, height: number, colour: Colour): void {
  const [right, bottom] = [Math.min(image.widthPx, left + width), Math.min(image.heightPx, top + height)];
  for (let y = Math.max(0, top); y < bottom; y++)
    for (let x = Math.max(0, left); x < right; x++) image.rgb.set(colour, 3 * (y * image.widthPx + x));
}

/** An outline with the id above it. The box is left, top, width and height in the image's pixels. */
export function drawTrack(image: Image, id: number, box: readonly number[]): void {
  const [left, top, width, height] = box.map(Math.round);
  const colour = colourOf(id);
  const dot = Math.max(2, Math.round(image.heightPx / 300));
  for (const y of [top, top + height - dot]) fill(image, left, y, width, dot, colour);
  for (const x of [left, left + width - dot]) fill(image, x, top, dot, height, colour);

  const digits = [...`${id}`].map((digit) => DIGITS[Number(digit)]);
  const [labelLeft, labelTop] = [Math.max(0, left), Math.max(0, top - 7 * dot)];
  fill(image, labelLeft, labelTop, (4 * digits.length + 1) * dot, 7 * dot, colour);
  digits.forEach((bits, place) => {
    for (let bit = 0; bit < 15; bit++) {
      const [x, y] = [4 * place + 1 + (bit % 3), 1 + Math.floor(bit / 3)];
      if ((bits >> (14 - bit)) & 1) fill(image, labelLeft + x * dot, labelTop + y * dot, dot, dot, INK);
    }
  });
}
