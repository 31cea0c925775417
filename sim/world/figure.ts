// Draws the crop of a simulated person, from rectangles of colour.
import type { Image } from '../../agent/frame.js';
import type { Random } from '../../math/random.js';
import type { Colour, Outfit } from './outfits.js';

export const FIGURE_WIDTH_PX = 24;
export const FIGURE_HEIGHT_PX = 60;

export interface MaskedCrop extends Image {
  /** 1 where the person is. Real crops have none. */
  mask?: Uint8Array;
}

/** Where a person is in their box, against one that fits them. */
export interface Framing {
  /** Shares of the box's width and height. */
  right: number;
  down: number;
  /** Over 1, the feet are cut off. */
  zoom: number;
  /** Over 1, the camera looks further down on them. */
  steepness: number;
}

const WELL_FRAMED: Framing = { right: 0, down: 0, zoom: 1, steepness: 1 };

export interface Pose {
  facing: 'front' | 'back' | 'side';
  /** Seen from above, the head and shoulders grow and the legs shrink. */
  fromAbove: boolean;
  framing?: Framing;
}

/** Fills a rectangle given in fractions of the image, darker towards its sides as on a rounded body. */
function patch(
  image: MaskedCrop,
  colour: Colour,
  centre: number,
  half: number,
  top: number,
  bottom: number,
): void {
  const { widthPx, heightPx, rgb, mask } = image;
  const firstRow = Math.max(0, Math.round(top * heightPx));
  const endRow = Math.min(heightPx, Math.round(bottom * heightPx));
  const endColumn = Math.min(widthPx, Math.round((centre + half) * widthPx));
  for (let x = Math.max(0, Math.round((centre - half) * widthPx)); x < endColumn; x++) {
    const across = ((x + 0.5) / widthPx - centre) / half;
    const shade = 1.05 - 0.25 * across * across;
    const red = Math.min(255, colour[0] * shade);
    const green = Math.min(255, colour[1] * shade);
    const blue = Math.min(255, colour[2] * shade);
    for (let y = firstRow, at = 3 * (y * widthPx + x); y < endRow; y++, at += 3 * widthPx) {
      rgb[at] = red;
      rgb[at + 1] = green;
      rgb[at + 2] = blue;
      if (mask) mask[y * widthPx + x] = 1;
    }
  }
}

/** A wall or hedge above, and the ground below. */
export function drawScenery(image: MaskedCrop, wall: Colour, ground: Colour, random: Random): void {
  const horizon = random.between(0, 0.6);
  patch(image, wall, 0.5, 1, 0, horizon);
  patch(image, ground, 0.5, 1, horizon, 1);
  image.mask?.fill(0);
}

/** Something in the background, such as a door or a post. */
export function drawClutter(image: MaskedCrop, colour: Colour, random: Random): void {
  const top = random.between(-0.2, 0.8);
  const [centre, half] = [random.next(), random.between(0.1, 0.5)];
  patch({ ...image, mask: undefined }, colour, centre, half, top, top + random.between(0.1, 0.6));
}

/** Draws a person in mid-stride, placed as loosely as a detector's box would frame them. */
export function drawFigure(
  image: MaskedCrop,
  outfit: Outfit,
  { facing, fromAbove, framing = WELL_FRAMED }: Pose,
  random: Random,
): void {
  const centre = random.normal(0.5, 0.04) + framing.right;
  const crown = random.normal(0.02, 0.02) + framing.down;
  const stature = random.normal(0.96, 0.03) * framing.zoom;
  const foreshortening = (fromAbove ? 0.65 : 1) / framing.steepness;
  const level = (share: number): number => crown + stature * share ** foreshortening;
  const part = (colour: Colour, offset: number, half: number, top: number, bottom: number): void =>
    patch(image, colour, centre + offset, half, level(top), level(bottom));
  const torso = outfit.build * (facing === 'side' ? 0.22 : 0.28) * (fromAbove ? 1.15 : 1);

  part(outfit.hair, 0, 0.15, 0, 0.14);
  if (facing !== 'back')
    part(outfit.skin, 0, facing === 'front' ? 0.13 : 0.08, fromAbove ? 0.09 : 0.05, 0.15);
  const stride = facing === 'side' ? random.between(0.03, 0.24) : 0.13;
  for (const offset of [-stride, stride]) {
    part(outfit.skin, offset, 0.09, 0.7, 0.95);
    part(outfit.bottom, offset, 0.12 * outfit.build, 0.52, outfit.shorts ? 0.72 : 0.95);
    part(outfit.shoes, offset, 0.12, 0.95, 1);
  }
  part(outfit.top, 0, torso, 0.15, 0.53);
  if (outfit.pattern === 'open' && facing === 'front') part(outfit.trim, 0, 0.1, 0.16, 0.52);
  if (outfit.pattern === 'striped') {
    for (let top = 0.19; top < 0.5; top += 0.08) part(outfit.trim, 0, torso, top, top + 0.035);
  }
  for (const offset of facing === 'side' ? [stride - 0.12] : [-torso - 0.06, torso + 0.06]) {
    part(outfit.skin, offset, 0.06, 0.3, 0.54);
    part(outfit.top, offset, 0.07, 0.17, outfit.shortSleeves ? 0.3 : 0.49);
  }
  if (outfit.backpack && facing === 'back') part(outfit.backpack, 0, 0.2, 0.2, 0.45);
  if (outfit.backpack && facing === 'side') part(outfit.backpack, -torso - 0.08, 0.1, 0.2, 0.45);
}

/** The person's pixels alone, repacked with the upper body in the upper half. The paper cut people out by hand. */
export function cutOut({ widthPx, heightPx, rgb, mask }: MaskedCrop): Image {
  if (!mask) return { widthPx, heightPx, rgb };
  const packed = new Uint8Array(rgb.length);
  const half = mask.length / 2;
  for (const start of [0, half]) {
    const inside: number[] = [];
    for (let pixel = start; pixel < start + half; pixel++) if (mask[pixel]) inside.push(pixel);
    for (let i = 0; i < half && inside.length > 0; i++) {
      const from = 3 * inside[Math.floor((i * inside.length) / half)];
      for (let channel = 0; channel < 3; channel++) packed[3 * (start + i) + channel] = rgb[from + channel];
    }
  }
  return { widthPx, heightPx, rgb: packed };
}
