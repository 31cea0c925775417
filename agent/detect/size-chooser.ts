// Chooses a camera's input sizes from the people whom it has lately seen.
import type { Size } from '../frame.js';
import { defaultInputSize, ladderFor } from './input-size.js';
import { SIZE } from './tuning.js';

/** The far part reaches this many of their heights above and below its people, for those who walk on. */
const FAR_MARGIN_HEIGHTS = 0.5;

/** Input heights are those that the whole picture would have. */
export interface Sizes {
  mainPx: number;
  /** A second, smaller input, for people who are too large in the main one. */
  nearPx?: number;
  /** A larger input for the rows that hold people too small in the main one, as shares of the picture's height. */
  far?: { heightPx: number; topShare: number; bottomShare: number };
}

/** Lengths are shares of the picture's height. */
interface Person {
  timeSeconds: number;
  top: number;
  height: number;
}

const quantileOf = (rising: Person[], share: number): number =>
  rising[Math.floor(share * rising.length)].height;
const factorBetween = (a: number, b: number): number => Math.max(a / b, b / a);

export class SizeChooser {
  sizes: Sizes;
  private people: Person[] = [];
  private shrinksAtSeconds = -Infinity;
  private readonly ladderPx: number[];
  private readonly wholeLadderPx: number[];

  constructor(picture: Size) {
    const mainPx = defaultInputSize(picture).heightPx;
    this.ladderPx = ladderFor(picture);
    this.wholeLadderPx = [...this.ladderPx.filter((px) => px < mainPx), mainPx];
    this.sizes = { mainPx };
  }

  /** `top` and `height` are shares of the picture's height. */
  note(timeSeconds: number, top: number, height: number): void {
    this.people.push({ timeSeconds, top, height });
  }

  /** Updates `sizes`. People are forgotten only as others come, so an empty scene keeps the sizes it had. */
  review(): void {
    const newest = this.people.at(-1);
    if (!newest) return;
    this.people = this.people.filter(
      ({ timeSeconds }) => newest.timeSeconds - timeSeconds < SIZE.memorySeconds,
    );
    const rising = this.people.toSorted((a, b) => a.height - b.height);
    const mainPx = this.stepTowards(this.mainFor(rising), newest.timeSeconds);
    this.sizes = { mainPx, nearPx: this.nearFor(rising, mainPx), far: this.farFor(rising, mainPx) };
  }

  private mainFor(rising: Person[]): number {
    const { wholeLadderPx } = this;
    const leastPx = wholeLadderPx.find((px) => px * rising[0].height >= SIZE.enlargedPersonPx);
    // Small people alone cannot decide: an input that is too small hides them, and would then seem right.
    const idealPx = Math.max(
      SIZE.smallPersonPx / quantileOf(rising, 0.25),
      SIZE.largePersonPx / quantileOf(rising, 0.75),
    );
    return Math.max(leastPx ?? wholeLadderPx.at(-1)!, this.closestTo(idealPx, this.sizes.mainPx));
  }

  /** The input grows at once, but shrinks a step at a time: the first few people say little about the rest. */
  private stepTowards(wantedPx: number, timeSeconds: number): number {
    const { mainPx } = this.sizes;
    if (wantedPx >= mainPx) return wantedPx;
    if (timeSeconds < this.shrinksAtSeconds) return mainPx;
    this.shrinksAtSeconds = timeSeconds + SIZE.shrinkSeconds;
    return this.wholeLadderPx.findLast((px) => px < mainPx)!;
  }

  private nearFor(rising: Person[], mainPx: number): number | undefined {
    const near = rising.filter(({ height }) => height * mainPx > SIZE.nearPersonPx);
    if (near.length < SIZE.nearShare * rising.length) return undefined;
    const nearPx = this.closestTo(SIZE.reducedPersonPx / quantileOf(near, 0.5), this.sizes.nearPx);
    return nearPx < mainPx ? nearPx : undefined;
  }

  private farFor(rising: Person[], mainPx: number): Sizes['far'] {
    const far = rising.filter(({ height }) => height * mainPx < SIZE.farPersonPx);
    const topPx = this.ladderPx.at(-1)!;
    if (far.length === 0 || mainPx === topPx) return undefined;
    let [topShare, bottomShare] = [1, 0];
    for (const { top, height } of far) {
      topShare = Math.min(topShare, top - FAR_MARGIN_HEIGHTS * height);
      bottomShare = Math.max(bottomShare, top + (1 + FAR_MARGIN_HEIGHTS) * height);
    }
    const heightPx = this.ladderPx.find((px) => px * far[0].height >= SIZE.enlargedPersonPx) ?? topPx;
    return { heightPx, topShare, bottomShare };
  }

  /** The nearest input height for a whole picture, or the one in use if that is near enough. */
  private closestTo(idealPx: number, inUsePx = NaN): number {
    if (factorBetween(inUsePx, idealPx) < SIZE.changeFactor) return inUsePx;
    return this.wholeLadderPx.reduce((best, px) =>
      factorBetween(px, idealPx) < factorBetween(best, idealPx) ? px : best,
    );
  }
}
