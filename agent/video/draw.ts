// Draws tracks and captions on an image.
import type { Image } from '../frame.js';
import { glyphsOf } from './lettering.js';

type Colour = readonly [red: number, green: number, blue: number];

const INK: Colour = [0, 0, 0];
const PAPER: Colour = [235, 235, 235];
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

const dotPxOf = ({ heightPx }: Image): number => Math.max(2, Math.round(heightPx / 300));

/** An outline with the id above it. The box is left, top, width and height in the image's pixels. */
export function drawTrack(image: Image, id: number, box: readonly number[]): void {
  const [left, top, width, height] = box.map(Math.round);
  const colour = colourOf(id);
  const dot = dotPxOf(image);
  for (const y of [top, top + height - dot]) fill(image, left, y, width, dot, colour);
  for (const x of [left, left + width - dot]) fill(image, x, top, dot, height, colour);
  drawLabel(image, `${id}`, [Math.max(0, left), Math.max(0, top - 7 * dot)], dot, colour);
}

export function drawCaption(image: Image, text: string, corner: 'top' | 'bottom'): void {
  const dot = dotPxOf(image) + 1;
  drawLabel(image, text, [0, corner === 'top' ? 0 : image.heightPx - 7 * dot], dot, PAPER);
}

function drawLabel(image: Image, text: string, [left, top]: number[], dot: number, colour: Colour): void {
  const glyphs = glyphsOf(text);
  fill(image, left, top, (4 * glyphs.length + 1) * dot, 7 * dot, colour);
  glyphs.forEach((bits, place) => {
    for (let bit = 0; bit < 15; bit++) {
      const [x, y] = [4 * place + 1 + (bit % 3), 1 + Math.floor(bit / 3)];
      if ((bits >> (14 - bit)) & 1) fill(image, left + x * dot, top + y * dot, dot, dot, INK);
    }
  });
}
