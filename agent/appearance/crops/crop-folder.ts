// Lists a folder of crops (pictures of one person each), whose file names give the person and the camera.
import { readdirSync, type Dirent } from 'node:fs';
import { join } from 'node:path';
import { fileError, quote, quoteSome } from '../../../files/errors.js';
import { InputError } from '../../../protocol/input-error.js';

const MAX_CROPS = 50_000;

/** Formats that we cannot read are listed too, so that they get a message and are not passed over. */
const IMAGE_NAME = /\.(jpe?g|jfif|png|bmp|gif|webp|tiff?|heic|avif)$/i;
const CROP_NAME = /^(.+?)_c(\d+)/i;
const NAMING = 'Name each crop PERSON_cCAMERA_ANYTHING, such as 0007_c2_1.jpg.';

export interface Crop {
  path: string;
  /** Null for a distractor: a false detection, which is a wrong answer to every query. */
  person: string | null;
  camera: number;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith('.'));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOTDIR') throw fileError(folder, error);
    throw new InputError(`${folder}: this is not a folder. Name the folder that holds the crops.`);
  }
}

/** The crops of a folder in name order. As in Market-1501, person -1 is junk and left out, and 0000 is a distractor. */
export function listCrops(folder: string): Crop[] {
  const entries = entriesOf(folder);
  const names = entries
    .filter((entry) => !entry.isDirectory() && IMAGE_NAME.test(entry.name))
    .map(({ name }) => name);
  if (names.length === 0) {
    const folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
    const hint = folders.length > 0 ? `Folders inside it (${quoteSome(folders, 4)}) are not searched. ` : '';
    throw new InputError(`${folder}: there are no JPEG or PNG images here. ${hint}${NAMING}`);
  }
  if (names.length > MAX_CROPS) {
    throw new InputError(
      `${folder}: ${names.length} images are over the limit of ${MAX_CROPS}. Keep fewer crops of each person.`,
    );
  }
  const crops = names.sort().flatMap((name): Crop[] => {
    const path = join(folder, name);
    const match = CROP_NAME.exec(name);
    if (!match) throw new InputError(`${path}: the name gives no person and camera. ${NAMING}`);
    const person = match[1].normalize().replace(/^(-?)0+(?=\d+$)/, '$1');
    return person === '-1'
      ? []
      : [{ path, person: match[1] === '0000' ? null : person, camera: Number(match[2]) }];
  });
  const people = [...new Set(crops.flatMap(({ person }) => person ?? []))];
  if (people.length < 2) {
    const found = people.length === 1 ? `only one person (${quote(people[0])})` : 'no person';
    const junk =
      crops.length < names.length || crops.some(({ person }) => person === null)
        ? ', since -1 and 0000 mark junk'
        : '';
    throw new InputError(
      `${folder}: the crops show ${found}${junk}. Add crops of other people: at least 2 are needed.`,
    );
  }
  return crops;
}
