// Notices recordings that would be played from one moment, though their files' names say otherwise.
import { haveMonthFirst, timesInName } from '../agent/video/name-time.js';
import { seriesFiles } from '../agent/video/series-files.js';
import type { SourceSettings } from '../agent/video/source.js';
import type { Site } from '../protocol/site/site.js';
import { TimeZone } from '../protocol/time-zone.js';
import type { Notes } from './findings.js';

/** Names are in whole seconds. */
const LEAST_LAG_SECONDS = 2;

/** `recordings` holds the sources that have been opened, by camera. */
export function checkStarts(site: Site, recordings: Map<string, SourceSettings>, notes: Notes): void {
  const zone = new TimeZone(site.timezone);
  const begins = [...recordings].flatMap(([camera, { kind, address, paths = [] }]) => {
    if (site.cameras[camera].start !== undefined || (kind !== 'file' && kind !== 'series')) return [];
    const files = kind === 'file' ? [address] : seriesFiles(paths).recordings;
    const [seconds] = timesInName(files[0], zone, haveMonthFirst(files));
    return seconds === undefined ? [] : { camera, seconds };
  });
  const [first, ...later] = begins.sort((a, b) => a.seconds - b.seconds);
  for (const { camera, seconds } of later) {
    const lagSeconds = Math.round(seconds - first.seconds);
    if (lagSeconds < LEAST_LAG_SECONDS) continue;
    notes
      .on('stream', camera)
      .warn(
        `By their files' names it begins ${lagSeconds} s after ${first.camera}, but with no start both begin at 0.`,
        `If the names are right, set start: ${lagSeconds}.`,
      );
  }
}
