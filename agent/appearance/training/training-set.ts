// Reads a folder of crops into memory, for training.
import { InputError } from '../../../protocol/input-error.js';
import type { Image } from '../../frame.js';
import { listCrops } from '../crops/crop-folder.js';
import { readImage } from '../crops/read-image.js';
import { blankImage, resample } from '../resample.js';

/** Larger crops are shrunk to this, which bounds memory and is still three times the grid they are described on. */
const KEPT_WIDTH_PX = 48;
const KEPT_HEIGHT_PX = 128;

function shrink(image: Image): Image {
  if (image.widthPx * image.heightPx <= KEPT_WIDTH_PX * KEPT_HEIGHT_PX) return image;
  const kept = blankImage(KEPT_WIDTH_PX, KEPT_HEIGHT_PX);
  resample(image, [0, 0, image.widthPx, image.heightPx], kept);
  return kept;
}

/** Each person's crops, with junk and distractors left out. */
export function readTrainingSet(
  folder: string,
  warn: (text: string) => void,
  onProgress?: (done: number, total: number) => void,
): Image[][] {
  const crops = listCrops(folder).filter(({ person }) => person !== null);
  const people = new Map(crops.map(({ person }): [string | null, Image[]] => [person, []]));
  if (people.size === crops.length) {
    throw new InputError(
      `${folder}: every person has only one crop. Add more crops of each, from different cameras.`,
    );
  }
  crops.forEach(({ path, person }, done) => {
    onProgress?.(done, crops.length);
    people.get(person)!.push(shrink(readImage(path)));
  });
  if (crops.every(({ camera }) => camera === crops[0].camera)) {
    warn('All the crops are from one camera, so the model cannot learn how your cameras differ.');
  }
  return [...people.values()];
}
