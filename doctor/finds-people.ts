// Checks that a user's own detector finds people where the built-in one does.
import type { Detector } from '../agent/detect/detector.js';
import { countPeople, hasPerson, MISSED_PEOPLE_MEND } from '../agent/detect/missed-people.js';
import type { Image } from '../agent/frame.js';
import { openSource } from '../agent/video/open-source.js';
import { isLive } from '../agent/video/source-settings.js';
import { newHealth, type SourceSettings } from '../agent/video/source.js';
import { WORKING_HEIGHT_PX } from '../agent/vision/detected-frames.js';
import { counted } from '../protocol/counted.js';
import type { Notes } from './findings.js';

const RECORDING_SECONDS = 30;
const LIVE_SECONDS = 3;
const PICTURE_GAP_SECONDS = 1;
const MOST_CAMERAS = 4;
/** One person could be the built-in detector's mistake, and is only a warning. */
const BUSY_PEOPLE = 2;
/** This many busy pictures settle it. */
const ENOUGH_BUSY_PICTURES = 5;

export async function* picturesOf(
  sources: SourceSettings[],
  gapSeconds = PICTURE_GAP_SECONDS,
): AsyncGenerator<Image> {
  for (const settings of sources.slice(0, MOST_CAMERAS)) {
    const { signal } = new AbortController();
    const context = { health: newHealth(), notice() {}, signal, maxHeightPx: WORKING_HEIGHT_PX };
    let [endSeconds, dueSeconds] = [NaN, -Infinity];
    for await (const frame of openSource({ ...settings, failIfUnreachable: true }, context)) {
      if ('downAtSeconds' in frame) {
        if (context.health.stream === 'down') break;
        continue;
      }
      if (Number.isNaN(endSeconds))
        endSeconds = frame.timeSeconds + (isLive(settings) ? LIVE_SECONDS : RECORDING_SECONDS);
      if (frame.timeSeconds > endSeconds) break;
      if (!frame.image || frame.timeSeconds < dueSeconds) continue;
      dueSeconds = frame.timeSeconds + gapSeconds;
      yield frame.image;
    }
  }
}

/** `name` begins a sentence. Every one of `sources` is known to open. */
export async function checkFindsPeople(
  detector: Detector,
  name: string,
  sources: SourceSettings[],
  notes: Notes,
): Promise<void> {
  let [pictures, busyPictures, people] = [0, 0, 0];
  for await (const image of picturesOf(sources)) {
    if (hasPerson(await detector.detect(image))) return notes.ok(`${name} finds people.`);
    const count = await countPeople(image);
    pictures++;
    people = Math.max(people, count);
    if (count >= BUSY_PEOPLE && ++busyPictures === ENOUGH_BUSY_PICTURES) break;
  }
  const message = `${name} finds nobody in ${counted(pictures, 'picture')}`;
  const seen = `${message}, where the built-in one finds up to ${people} at once.`;
  if (busyPictures > 0) notes.fail(seen, MISSED_PEOPLE_MEND);
  else if (people > 0) notes.warn(seen, MISSED_PEOPLE_MEND);
  else if (pictures > 0)
    notes.warn(`${message}, and nor does the built-in one.`, 'Check again with people in view.');
}
