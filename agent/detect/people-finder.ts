// Finds the people in one camera's pictures with as little of the detector as will do: at the input sizes that suit
// them, and only in the parts that have changed.
import { sharedArea } from '../../math/box.js';
import { DetectionList } from '../detection-list.js';
import type { Detections, Image, Size } from '../frame.js';
import { Candidates, MAX_OVERLAP } from './candidates.js';
import type { Detector } from './detector.js';
import { defaultInputSize, type Look, sizeAt, tilesOf, wholeLook } from './input-size.js';
import { Lookalikes } from './lookalikes.js';
import { SizeChooser, type Sizes } from './size-chooser.js';
import { Survey } from './survey.js';
import { LOOKALIKES, SIZE } from './tuning.js';
import { PartDetector, type Resting, WatchedPart } from './watched-part.js';

/** The near and far inputs give only people within this factor of being near or far. The main one sees the rest better. */
const [NEAR_SLACK_FACTOR, FAR_SLACK_FACTOR] = [1.2, 1.7];
/** A box with this share inside a person of twice its height is a piece of them, such as a head. */
const PIECE_SHARE = 0.8;

/** A part in use, and the heights of the people whom it is for, in the image's pixels. */
interface Duty {
  key: string;
  part: WatchedPart;
  minPersonPx: number;
  maxPersonPx: number;
}

export class PeopleFinder {
  /** Whether the detector ran for the last picture's boxes. If not, they were those of the picture before. */
  hasRun = false;
  private readonly detector: PartDetector;
  private readonly merged = new Candidates(0);
  private readonly lookalikes = new Lookalikes();
  private readonly scaled = new DetectionList();
  /** Absent if the model or the user has fixed the size. */
  private readonly adapting: { chooser: SizeChooser; survey: Survey } | undefined;
  /** The main input comes first. */
  private duties: Duty[] = [];
  private reviewAtSeconds = -Infinity;

  /** It serves images of the one size `picture`. */
  constructor(
    detector: Pick<Detector, 'detect' | 'fixedSize'>,
    readonly picture: Size,
    private readonly resting: Resting,
  ) {
    this.detector = new PartDetector(detector);
    this.duties = [this.dutyFor(wholeLook(picture, detector.fixedSize ?? defaultInputSize(picture)))];
    if (detector.fixedSize) return;
    const survey = new Survey(picture, resting === 'never' ? resting : 'still');
    this.adapting = { chooser: new SizeChooser(picture), survey };
  }

  /** The size at which the whole picture is now given to the detector. */
  get inputSize(): Size {
    return this.duties[0].part.look.input;
  }

  /** Boxes are in pixels of `frame`, of which `image` may be a reduction. The next call reuses the result. */
  async find(image: Image, frame: Size, timeSeconds: number): Promise<Detections> {
    this.hasRun = false;
    await this.update(this.duties, image, timeSeconds);
    if (this.adapting && timeSeconds >= this.reviewAtSeconds) {
      this.reviewAtSeconds = timeSeconds + SIZE.reviewSeconds;
      const before = new Set(this.duties.map(({ part }) => part));
      this.duties = this.dutiesFor(await this.review(image, timeSeconds));
      const added = this.duties.filter(({ part }) => !before.has(part));
      await this.update(added, image, timeSeconds);
    }
    return this.boxesIn(frame);
  }

  private async update(duties: Duty[], image: Image, timeSeconds: number): Promise<void> {
    for (const { part } of duties)
      if (await part.update(this.detector, image, timeSeconds)) this.hasRun = true;
  }

  private async review(image: Image, timeSeconds: number): Promise<Sizes> {
    const { chooser, survey } = this.adapting!;
    const inView = this.boxesIn(image);
    const farPx = (SIZE.farPersonPx * image.heightPx) / defaultInputSize(image).heightPx;
    const note = ({ count, boxes, scores }: Detections): void => {
      for (let index = 0, at = 0; index < count; index++, at += 4) {
        const [score, heightPx] = [scores[index], boxes[at + 3]];
        if (score < LOOKALIKES.notedScore || isPiece(boxes, at, inView)) continue;
        const isSmall = heightPx < FAR_SLACK_FACTOR * farPx;
        if (isSmall ? this.lookalikes.note(boxes, at, score) : score >= SIZE.personScore)
          chooser.note(timeSeconds, boxes[at + 1] / image.heightPx, heightPx / image.heightPx);
      }
    };
    note(inView);
    await survey.run(this.detector, image, timeSeconds, chooser.sizes, note);
    chooser.review();
    return chooser.sizes;
  }

  private dutiesFor({ mainPx, nearPx, far }: Sizes): Duty[] {
    const { picture } = this;
    const duties = [this.dutyFor(wholeLook(picture, sizeAt(picture, mainPx)))];
    const scale = picture.heightPx / mainPx;
    if (nearPx) {
      const minPersonPx = (scale * SIZE.nearPersonPx) / NEAR_SLACK_FACTOR;
      duties.push(this.dutyFor(wholeLook(picture, sizeAt(picture, nearPx)), minPersonPx));
    }
    for (const look of far ? tilesOf(picture, far.heightPx, far.topShare, far.bottomShare) : [])
      duties.push(this.dutyFor(look, 0, scale * SIZE.farPersonPx * FAR_SLACK_FACTOR));
    return duties;
  }

  /** A part that is in use already is kept, with what it knows of the picture. */
  private dutyFor(look: Look, minPersonPx = 0, maxPersonPx = Infinity): Duty {
    const key = JSON.stringify(look);
    const part = this.duties.find((duty) => duty.key === key)?.part ?? new WatchedPart(look, this.resting);
    return { key, part, minPersonPx, maxPersonPx };
  }

  private boxesIn(frame: Size): Detections {
    const { duties, merged, picture, scaled } = this;
    const [scaleX, scaleY] = [frame.widthPx / picture.widthPx, frame.heightPx / picture.heightPx];
    scaled.count = 0;
    for (const { part, minPersonPx, maxPersonPx } of duties) {
      const { count, boxes, scores } = part.found;
      for (let index = 0, at = 0; index < count; index++, at += 4) {
        const [left, top, width, height] = [boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3]];
        if (height < minPersonPx || height > maxPersonPx) continue;
        if (maxPersonPx < Infinity && this.lookalikes.has(boxes, at)) continue;
        if (duties.length > 1) merged.add(left, top, left + width, top + height, scores[index]);
        else scaled.add(scaleX * left, scaleY * top, scaleX * width, scaleY * height, scores[index]);
      }
    }
    return duties.length > 1 ? merged.take(picture, frame, MAX_OVERLAP) : scaled;
  }
}

function isPiece(boxes: Float32Array, at: number, people: Detections): boolean {
  const leastArea = PIECE_SHARE * boxes[at + 2] * boxes[at + 3];
  for (let index = 0; index < people.count; index++) {
    if (people.scores[index] < SIZE.personScore || people.boxes[4 * index + 3] < 2 * boxes[at + 3]) continue;
    if (sharedArea(boxes, at, people.boxes, 4 * index) >= leastArea) return true;
  }
  return false;
}
