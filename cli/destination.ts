import { accessSync, constants } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { statOf } from '../agent/video/source-settings.js';
import { fileError } from '../files/errors.js';
import { InputError } from '../protocol/input-error.js';

/** Finds out before the long work, not after it, that a result cannot go where it is meant to. */
export function checkDestination(path: string, source: string): void {
  const [target, original] = [statOf(path), statOf(source)];
  if (target?.isDirectory()) throw new InputError(`${path}: this is a folder. Name a file.`);
  if (target && target.ino === original?.ino && target.dev === original.dev)
    throw new InputError(`${path}: this is the source itself. Choose another name.`);
  let nearest = resolve(path);
  while (!statOf(nearest)) nearest = dirname(nearest);
  try {
    accessSync(target ? nearest : `${nearest}/`, constants.W_OK);
  } catch (error) {
    throw fileError(path, error);
  }
}
