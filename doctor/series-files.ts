// Opens the files of a series one by one, to name those that cannot be read.
import { seriesFiles } from '../agent/video/series-files.js';
import type { SourceSettings } from '../agent/video/source.js';
import { counted } from '../protocol/counted.js';
import { messageOf } from '../protocol/input-error.js';
import { type Notes, splitOffMend } from './findings.js';
import { sampleSource } from './sample-source.js';

/** Of a longer series, only this many at each end are opened. A recorder that loses power damages its last. */
const FILES_AT_EACH_END = 12;

export async function checkSeriesFiles(settings: SourceSettings, notes: Notes): Promise<void> {
  const { recordings } = seriesFiles(settings.paths!);
  const tried = recordings.filter((_, at) => Math.min(at, recordings.length - 1 - at) < FILES_AT_EACH_END);
  let opened = 0;
  for (const address of tried) {
    try {
      await sampleSource({ ...settings, kind: 'file', address, fisheye: undefined });
      opened++;
    } catch (error) {
      const [message, mend] = splitOffMend(messageOf(error)) ?? [messageOf(error), 'Remove it.'];
      notes.warn(message, mend);
    }
  }
  const rest = tried.length < recordings.length ? ' The others were not tried.' : '';
  notes.ok(`It has ${counted(recordings.length, 'recording')}, of which ${opened} opened.${rest}`);
}
