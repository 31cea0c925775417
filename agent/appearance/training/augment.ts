// Data augmentation, as in section 2.2.3 of Ristani's thesis: crops, flips, perspective, light, blur and occlusion. We
// apply it to the small patch and not to the image, which is far quicker.
import type { Random } from '../../../math/random.js';
import type { Image } from '../../frame.js';
import { PATCH_CELLS, PATCH_COLUMNS, PATCH_ROWS, type Patch } from '../patch.js';

const scratch = new Float64Array(3 * PATCH_CELLS);

/** Samples a crop as another detector, camera and pose might have given it. */
export function sampleAugmented(image: Image, random: Random, patch: Patch): void {
  // A box that is a little off, as a detector's would be.
  const widthPx = image.widthPx * random.between(0.9, 1.1);
  const heightPx = image.heightPx * random.between(0.95, 1.05);
  const leftPx = (image.widthPx - widthPx) / 2 + image.widthPx * random.between(-0.06, 0.06);
  const topPx = (image.heightPx - heightPx) / 2 + image.heightPx * random.between(-0.025, 0.025);
  patch.sample(image, leftPx, topPx, widthPx, heightPx);
  flipAndSkew(patch.planes, random.chance(0.5), random.between(-0.8, 0.8), random.between(-0.1, 0.1));
  relight(patch.planes, random);
  if (random.chance(0.2)) blur(patch.planes, random.between(0, 0.2));
  if (random.chance(0.2)) occlude(patch.planes, random);
}

/** Mirrors, shears by `shearCells` at the feet, and widens the head or the feet by `taper`, as perspective does. */
function flipAndSkew(planes: Float64Array, mirrored: boolean, shearCells: number, taper: number): void {
  const middle = (PATCH_COLUMNS - 1) / 2;
  scratch.set(planes);
  for (let row = 0; row < PATCH_ROWS; row++) {
    const down = (2 * row) / (PATCH_ROWS - 1) - 1;
    const scale = (mirrored ? -1 : 1) * (1 + taper * down);
    for (let column = 0; column < PATCH_COLUMNS; column++) {
      const from = Math.round(middle + (column - middle) * scale + shearCells * down);
      const shift = Math.max(0, Math.min(PATCH_COLUMNS - 1, from)) - column;
      for (let at = row * PATCH_COLUMNS + column; at < planes.length; at += PATCH_CELLS)
        planes[at] = scratch[at + shift];
    }
  }
}

/** Changes saturation (now and then to grey), contrast, exposure and colour cast. */
function relight(planes: Float64Array, random: Random): void {
  const saturation = random.chance(0.02) ? 0 : Math.exp(random.normal(0, 0.25));
  const contrast = random.between(-0.4, 0.4);
  const exposure = Math.exp(random.normal(0, 0.15));
  const gains = [0, 1, 2].map(() => exposure * Math.exp(random.normal(0, 0.04)));
  for (let cell = 0; cell < PATCH_CELLS; cell++) {
    const grey = (planes[cell] + planes[PATCH_CELLS + cell] + planes[2 * PATCH_CELLS + cell]) / 3;
    for (let channel = 0, at = cell; channel < 3; channel++, at += PATCH_CELLS) {
      const value = grey + saturation * (planes[at] - grey);
      planes[at] = Math.max(0, Math.min(255, gains[channel] * value * (1 + contrast * (1 - value / 255))));
    }
  }
}

/** Gives each of a cell's four neighbours `share` of it. */
function blur(planes: Float64Array, share: number): void {
  scratch.set(planes);
  for (let at = 0; at < planes.length; at++) {
    const column = at % PATCH_COLUMNS;
    const cell = at % PATCH_CELLS;
    const across = scratch[column > 0 ? at - 1 : at] + scratch[column < PATCH_COLUMNS - 1 ? at + 1 : at];
    const above = scratch[cell >= PATCH_COLUMNS ? at - PATCH_COLUMNS : at];
    const below = scratch[cell < PATCH_CELLS - PATCH_COLUMNS ? at + PATCH_COLUMNS : at];
    planes[at] += share * (across + above + below - 4 * scratch[at]);
  }
}

/** Paints a small rectangle grey. */
function occlude(planes: Float64Array, random: Random): void {
  const columns = 2 + random.below(PATCH_COLUMNS / 3);
  const rows = 2 + random.below(PATCH_ROWS / 5);
  const corner =
    random.below(PATCH_ROWS - rows + 1) * PATCH_COLUMNS + random.below(PATCH_COLUMNS - columns + 1);
  const grey = random.between(30, 220);
  for (let plane = 0; plane < planes.length; plane += PATCH_CELLS) {
    for (let row = 0, at = plane + corner; row < rows; row++, at += PATCH_COLUMNS)
      planes.fill(grey, at, at + columns);
  }
}
