// One part of a camera's picture at one input size, with what the detector last found there.
import { DetectionList } from '../detection-list.js';
import type { Detections, Image, Size } from '../frame.js';
import type { Detector } from './detector.js';
import { ImagePart } from './image-part.js';
import type { Look } from './input-size.js';
import { StillScene } from './still-scene.js';
import { RATE, SIZE } from './tuning.js';

/** A box this near to a side of the input is cut by it. */
const EDGE_INPUT_PX = 3;
/** A person's width over their height. */
const PERSON_ASPECT = 0.4;

/** When the detector may rest: never, while nothing moves, or also for a moment while little does. */
export type Resting = 'never' | 'still' | 'littleMotion';

/** A detector, and the memory that all the parts of a picture share. */
export class PartDetector {
  private readonly part = new ImagePart();
  private readonly found = new DetectionList();

  constructor(private readonly detector: Pick<Detector, 'detect'>) {}

  /** Boxes are in the image's pixels. Those that the part's own sides cut are left out. */
  async detect(image: Image, { region, input }: Look): Promise<Detections> {
    const { found } = this;
    const { count, boxes, scores } = await this.detector.detect(
      this.part.cut(image, region, input),
      region,
      input,
    );
    const edgePx = (EDGE_INPUT_PX * region.heightPx) / input.heightPx;
    const isCut = (at: number, startPx: number, side: keyof Size): boolean =>
      (startPx > 0 && boxes[at] < edgePx) ||
      (startPx + region[side] < image[side] && boxes[at] + boxes[at + 2] > region[side] - edgePx);
    found.count = 0;
    for (let index = 0, at = 0; index < count; index++, at += 4) {
      if (isCut(at, region.leftPx, 'widthPx') || isCut(at + 1, region.topPx, 'heightPx')) continue;
      found.add(
        region.leftPx + boxes[at],
        region.topPx + boxes[at + 1],
        boxes[at + 2],
        boxes[at + 3],
        scores[index],
      );
    }
    return found;
  }
}

export class WatchedPart {
  /** In the image's pixels. */
  readonly found: DetectionList;
  private readonly still: StillScene | undefined;
  private ranAtSeconds = -Infinity;

  constructor(
    readonly look: Look,
    private readonly resting: Resting,
  ) {
    this.still = resting === 'never' ? undefined : new StillScene(look.region);
    this.found = this.still?.held ?? new DetectionList();
  }

  /** Brings `found` up to date. False if the detector did not need to run. */
  async update(detector: PartDetector, image: Image, timeSeconds: number): Promise<boolean> {
    const { still } = this;
    const mayWait =
      this.resting === 'littleMotion' && timeSeconds - this.ranAtSeconds < RATE.littleMotionSeconds;
    const ignoredAreaPx = mayWait ? RATE.littleMotionShare * this.smallestPersonAreaPx() : 0;
    if (still && !still.needsDetector(image, timeSeconds, ignoredAreaPx)) return false;
    this.ranAtSeconds = timeSeconds;
    const found = await detector.detect(image, this.look);
    if (still) still.hold(found);
    else this.found.copy(found);
    return true;
  }

  /** Of those in view, or else of the smallest who could be found. */
  private smallestPersonAreaPx(): number {
    const { count, boxes, scores } = this.found;
    let areaPx = Infinity;
    for (let index = 0; index < count; index++)
      if (scores[index] >= SIZE.personScore)
        areaPx = Math.min(areaPx, boxes[4 * index + 2] * boxes[4 * index + 3]);
    if (areaPx < Infinity) return areaPx;
    const { region, input } = this.look;
    return PERSON_ASPECT * ((SIZE.farPersonPx * region.heightPx) / input.heightPx) ** 2;
  }
}
