// Suggests `rotate` for a camera in whose pictures people are found only once they are turned.
import { Detector } from '../agent/detect/detector.js';
import type { Image } from '../agent/frame.js';
import type { Notes } from './findings.js';

/** A box is taken for a person from this score. */
const SURE_SCORE = 0.55;
/** One box could be the detector's mistake. */
const LEAST_PEOPLE = 2;
/** A turn must find this many times the people who are found without it. */
const LEAD_FACTOR = 3;
/** This many people settle it. */
const ENOUGH_PEOPLE = 4;
const MOST_PICTURES = 8;

function turnedClockwise({ widthPx, heightPx, rgb }: Image): Image {
  const turned = new Uint8Array(rgb.length);
  for (let x = 0, to = 0; x < widthPx; x++)
    for (let from = 3 * ((heightPx - 1) * widthPx + x); from >= 0; from -= 3 * widthPx)
      for (let colour = 0; colour < 3; colour++) turned[to++] = rgb[from + colour];
  return { widthPx: heightPx, heightPx: widthPx, rgb: turned };
}

/** Asks the built-in detector, which is loaded once and serves one camera at a time. */
export class UprightCheck {
  private detector: Detector | undefined;
  private queue: Promise<void> = Promise.resolve();

  /** `rotate` is the turn that the pictures have had already. */
  check(pictures: AsyncIterable<Image> | Image[], rotate: number, notes: Notes): Promise<void> {
    // A source or a detector that fails is reported by its own check.
    return (this.queue = this.queue.then(() => this.judge(pictures, rotate, notes)).catch(() => {}));
  }

  async close(): Promise<void> {
    await this.detector?.close();
  }

  private async judge(pictures: AsyncIterable<Image> | Image[], rotate: number, notes: Notes): Promise<void> {
    const people = [0, 0, 0, 0];
    let pictureCount = 0;
    for await (let image of pictures) {
      people[0] += await this.countPeople(image);
      if (people[0] >= LEAST_PEOPLE) return;
      for (const quarters of [1, 2, 3])
        people[quarters] += await this.countPeople((image = turnedClockwise(image)));
      if (++pictureCount === MOST_PICTURES || Math.max(...people) >= ENOUGH_PEOPLE) break;
    }
    const most = Math.max(...people);
    if (most < Math.max(LEAST_PEOPLE, LEAD_FACTOR * people[0])) return;
    const turn = (rotate + 90 * people.indexOf(most)) % 360;
    notes.warn(
      `People are found when the picture is turned (${most}), but hardly as it is (${people[0]}).`,
      `${turn === 0 ? 'Remove rotate' : `Set rotate: ${turn}`}. If the picture is a circle seen from above, set fisheye: ceiling instead.`,
    );
  }

  private async countPeople(image: Image): Promise<number> {
    this.detector ??= await Detector.open({}, { folder: '.', threads: 1 });
    const { count, scores } = await this.detector.detect(image);
    return scores.subarray(0, count).filter((score) => score >= SURE_SCORE).length;
  }
}
