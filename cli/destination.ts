import { accessSync, constants } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { seriesFiles } from '../agent/video/series-files.js';
import { statOf } from '../agent/video/source-settings.js';
import type { SourceSettings } from '../agent/video/source.js';
import { fileError } from '../files/errors.js';
import { InputError } from '../protocol/input-error.js';

/** What a result must not replace. */
export function filesOf({ address, paths }: Pick<SourceSettings, 'address' | 'paths'>): string[] {
  return paths ? seriesFiles(paths).recordings : [address];
}

/** Finds out before the long work, not after it, that a result cannot go where it is meant to. */
export function checkDestination(path: string, sources: string[]): void {
  const target = statOf(path);
  if (target?.isDirectory()) throw new InputError(`${path}: this is a folder. Name a file.`);
  if (target && sources.map(statOf).some((source) => target.ino === source?.ino && target.dev === source.dev))
    throw new InputError(`${path}: this is the source itself. Choose another name.`);
  let nearest = resolve(path);
  while (!statOf(nearest)) nearest = dirname(nearest);
  try {
    accessSync(target ? nearest : `${nearest}/`, constants.W_OK);
  } catch (error) {
    throw fileError(path, error);
  }
}
