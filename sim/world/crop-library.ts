// Real crops of people, which `baton sim --crops` uses in place of drawn figures.
import { listCrops } from '../../agent/appearance/crops/crop-folder.js';
import { readImage } from '../../agent/appearance/crops/read-image.js';
import type { Image } from '../../agent/frame.js';
import { groupBy } from '../../math/collections.js';

/** By person, then by the camera that took them. Each is read when it is first used. */
export type CropLibrary = (() => Image)[][][];

/** Describers sample a person more coarsely than this, so larger crops would only cost memory and time. */
const MAX_HEIGHT_PX = 128;
const MAX_WIDTH_PX = 64;

function downsampled({ widthPx, heightPx, rgb }: Image): Image {
  const [columns, rows] = [Math.min(widthPx, MAX_WIDTH_PX), Math.min(heightPx, MAX_HEIGHT_PX)];
  const kept = new Uint8Array(3 * columns * rows);
  for (let row = 0, at = 0; row < rows; row++) {
    const y = Math.floor(((row + 0.5) * heightPx) / rows);
    for (let column = 0; column < columns; column++) {
      const from = 3 * (y * widthPx + Math.floor(((column + 0.5) * widthPx) / columns));
      for (let channel = 0; channel < 3; channel++) kept[at++] = rgb[from + channel];
    }
  }
  return { widthPx: columns, heightPx: rows, rgb: kept };
}

function lazily(path: string): () => Image {
  let image: Image | undefined;
  return () => (image ??= downsampled(readImage(path)));
}

export function openCropLibrary(folder: string): CropLibrary {
  const crops = listCrops(folder).filter(({ person }) => person !== null);
  return [...groupBy(crops, ({ person }) => person).values()].map((own) =>
    [...groupBy(own, ({ camera }) => camera).values()].map((files) => files.map(({ path }) => lazily(path))),
  );
}

/** Splits the people in two, so that a model is never fitted on someone it is scored on. */
export function splitForTraining(library: CropLibrary): { run: CropLibrary; training: CropLibrary } {
  return { run: library.filter((_, i) => i % 2 === 0), training: library.filter((_, i) => i % 2 === 1) };
}
