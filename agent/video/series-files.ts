// Finds the recordings of a series, without opening any.
import { relative } from 'node:path';
import { fixedPartOf, isPattern, listFiles } from '../../files/file-pattern.js';
import { SEQUENCE_INFO_FILE } from '../../files/sequence-info.js';
import { InputError } from '../../protocol/input-error.js';
import { statOf } from './source-settings.js';

const VIDEO_NAME =
  /\.(mp4|m4v|mov|mkv|webm|avi|asf|wmv|flv|f4v|ogv|mxf|nut|3g[p2]|ts|m2?ts|m2[tv]|mpe?g|ps|vob|dav|ifv|ivf|y4m|h?26[456]|avc|hevc|mjpe?g)$/i;

export interface SeriesFiles {
  recordings: string[];
  /** Files whose names are not those of videos, from their folder. */
  foreign: string[];
}

export function seriesFiles(paths: string[]): SeriesFiles {
  const [recordings, foreign]: string[][] = [[], []];
  for (const path of paths) {
    const stats = statOf(path);
    if (!stats && !isPattern(path)) throw new InputError(`${path}: there is no such file. Check the path.`);
    const [files, folder] = [listFiles(path), fixedPartOf(path)];
    // A file that is asked for by its name or its extension is tried, whatever that is.
    const isAskedFor = stats ? !stats.isDirectory() : /\.\w+$/.test(path);
    const countBefore = recordings.length;
    for (const file of files)
      if (isAskedFor || VIDEO_NAME.test(file)) recordings.push(file);
      else foreign.push(relative(folder, file));
    if (recordings.length > countBefore) continue;
    throw new InputError(
      stats
        ? `${path}: it holds no video, and a sequence folder needs ${SEQUENCE_INFO_FILE}. Check the path, or give a pattern such as *.rec.`
        : `${path}: there is no such file, and no video matches it as a pattern. Check the path.`,
    );
  }
  return { recordings, foreign };
}
