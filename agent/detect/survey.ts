// Occasional looks at a picture at other sizes, for people whom the sizes in use would miss.
import type { Detections, Image, Size } from '../frame.js';
import { ladderFor, sizeAt, tilesOf } from './input-size.js';
import type { Sizes } from './size-chooser.js';
import { RATE, SIZE, SURVEY } from './tuning.js';
import { type PartDetector, type Resting, WatchedPart } from './watched-part.js';

/** A size within this factor of one in use would show nobody new. */
const SIMILAR_FACTOR = 1.3;

interface Level {
  heightPx: number;
  /** The one to look at next comes first. */
  tiles: WatchedPart[];
  /** The input pixels that it may spend. */
  savedPixels: number;
}

const pixelsOf = ({ widthPx, heightPx }: Size): number => widthPx * heightPx;

/** Its cost is counted in pixels and the video's own time, so a busy machine makes the same looks as an idle one. */
export class Survey {
  private readonly levels: Level[] = [];
  private lastSeconds: number | undefined;

  constructor(picture: Size, resting: Resting) {
    const ladderPx = ladderFor(picture);
    for (let heightPx = ladderPx.at(-1); heightPx;) {
      const tiles = tilesOf(picture, heightPx).map((look) => new WatchedPart(look, resting));
      this.levels.push({ heightPx, tiles, savedPixels: 0 });
      const nextPx: number = heightPx / SURVEY.stepFactor;
      heightPx = nextPx * SIMILAR_FACTOR < ladderPx[0] ? undefined : ladderPx.find((px) => px >= nextPx);
    }
  }

  /** The first call looks at everything. Later ones take the tiles in turn, as far as they can afford. */
  async run(
    detector: PartDetector,
    image: Image,
    timeSeconds: number,
    { mainPx, nearPx = NaN }: Sizes,
    onFound: (found: Detections) => void,
  ): Promise<void> {
    const isFirst = this.lastSeconds === undefined;
    const mainPixelsPerSecond = RATE.usualPerSecond * pixelsOf(sizeAt(image, mainPx));
    const pixelsPerSecond = Math.max(SURVEY.minPixelsPerSecond, SURVEY.costShare * mainPixelsPerSecond);
    const earnedPixels = pixelsPerSecond * (timeSeconds - (this.lastSeconds ?? timeSeconds));
    this.lastSeconds = timeSeconds;
    for (const level of this.levels) {
      const { heightPx, tiles } = level;
      if ([mainPx, nearPx].some((px) => Math.max(px / heightPx, heightPx / px) < SIMILAR_FACTOR)) continue;
      const tilePixels = pixelsOf(tiles[0].look.input);
      const mostPixels = tilePixels + pixelsPerSecond * SIZE.reviewSeconds;
      level.savedPixels = isFirst
        ? tiles.length * tilePixels
        : Math.min(mostPixels, level.savedPixels + earnedPixels);
      for (let tried = 0; tried < tiles.length && level.savedPixels >= tilePixels; tried++) {
        const tile = tiles.shift()!;
        tiles.push(tile);
        if (!(await tile.update(detector, image, timeSeconds))) continue;
        level.savedPixels -= tilePixels;
        onFound(tile.found);
      }
    }
  }
}
