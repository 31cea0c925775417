// Tells a user's detector that finds nobody from an empty scene, by giving the built-in one the same picture.
import type { Detections, Image } from '../frame.js';
import { Detector } from './detector.js';

/** A detector has found somebody if a box scores this much. */
const FOUND_SCORE = 0.25;
/** A box of the built-in detector is taken for a person from this score. */
const SURE_SCORE = 0.6;
/** A running camera is checked after this many frames, and then twice as far apart each time, up to the second. */
const FIRST_CHECK_FRAMES = 4;
const LONGEST_GAP_FRAMES = 64;

export const MISSED_PEOPLE_MEND =
  'Check its layout, personClass and minScore, and that it was exported to take the levels that the layout gives.';

const countFrom = (score: number, { count, scores }: Detections): number =>
  scores.subarray(0, count).filter((own) => own >= score).length;

export const hasPerson = (detections: Detections): boolean => countFrom(FOUND_SCORE, detections) > 0;

/** How many people the built-in detector is sure of. It is loaded only for this picture. */
export async function countPeople(image: Image): Promise<number> {
  const builtIn = await Detector.open({}, { folder: '.', threads: 1 });
  return countFrom(SURE_SCORE, await builtIn.detect(image).finally(() => builtIn.close()));
}

/** Watches a user's detector until it first finds somebody, and warns once if people pass it by. */
export class MissedPeopleWatch {
  private frames = 0;
  private nextCheck = FIRST_CHECK_FRAMES;

  constructor(
    private readonly model: string,
    private readonly warn: (text: string) => void,
  ) {}

  async see(image: Image, detections: Detections): Promise<void> {
    if (this.nextCheck === Infinity) return;
    if (hasPerson(detections)) this.nextCheck = Infinity;
    if (++this.frames < this.nextCheck) return;
    this.nextCheck += Math.min(LONGEST_GAP_FRAMES, this.frames);
    if ((await countPeople(image)) === 0) return;
    this.nextCheck = Infinity;
    this.warn(
      `${this.model} has found nobody so far, though the built-in detector sees people. ${MISSED_PEOPLE_MEND}`,
    );
  }
}
