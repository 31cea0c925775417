// Reads the list of class names that a labelling tool writes beside a MOT file.
import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { filledLines, readText } from './text.js';

/** Matches a name in lower case. */
export const PERSON_CLASS_NAME =
  /^((person|people|pedestrian|human|worker|player|adult|visitor|customer)s?|(wo)?m[ae]n|child(ren)?|persona|personne|pessoa|persoon|mensch|человек|人|行人|사람)$/;

const LIST_FILES = ['labels.txt', 'classes.txt'];

export interface ClassList {
  path: string;
  /** In the file's order. */
  names: string[];
}

export function findClassList(motPath: string): ClassList | undefined {
  for (const path of LIST_FILES.map((name) => join(dirname(motPath), name))) {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
    const names = [...filledLines(readText(path))]
      .map(({ content }) => content.normalize('NFC'))
      .filter((name) => !name.startsWith('#'));
    // A file of that name may hold a camera's boxes instead.
    if (names.length > 0 && !names.some((name) => /^(?:[-\d.]+[,;\s]+){5}/.test(name)))
      return { path, names };
  }
  return undefined;
}
