// The sizes at which a picture, or a part of it, is given to the detector.
import type { Size } from '../frame.js';
import type { Region } from './image-part.js';
import { SIZE } from './tuning.js';

/** Models take sides in multiples of this. */
const STEP_PX = 32;
/** A larger input is cut into tiles, since a model's memory grows with its input. */
const MAX_TILE: Size = { widthPx: 640, heightPx: 608 };
/** Tiles overlap by more than a far person's size, so that each is whole in one. */
const TILE_OVERLAP: Size = { widthPx: 64, heightPx: 128 };

/** One run of the detector: a part of the picture, and the size that it is scaled to. */
export interface Look {
  region: Region;
  input: Size;
}

const toStep = (px: number): number => Math.max(STEP_PX, Math.round(px / STEP_PX) * STEP_PX);

/** The picture's shape at an input height. The width is mostly rounded up, since people made thinner are missed. */
export function sizeAt(picture: Size, heightPx: number): Size {
  const widthPx = toStep((picture.widthPx * heightPx) / picture.heightPx + STEP_PX / 4);
  return { widthPx: Math.min(widthPx, toStep(picture.widthPx)), heightPx };
}

/** The input heights for a picture, rising to its own. Enlarging it gains nothing. */
export function ladderFor(picture: Size): number[] {
  const topPx = toStep(picture.heightPx);
  return [...SIZE.ladderPx.filter((px) => px < topPx), topPx];
}

/**
 * The largest size at which a whole picture is given, which a camera starts with. People stand upright, so it is
 * the height that is limited: a narrow or a wide view of one scene shows them at the same size.
 */
export function defaultInputSize(picture: Size): Size {
  const byAreaPx = Math.sqrt((SIZE.maxWholePixels * picture.heightPx) / picture.widthPx);
  return sizeAt(picture, toStep(Math.min(picture.heightPx, SIZE.maxWholeHeightPx, byAreaPx)));
}

export function wholeLook({ widthPx, heightPx }: Size, input: Size): Look {
  return { region: { leftPx: 0, topPx: 0, widthPx, heightPx }, input };
}

/** Equal, overlapping spans that cover `fromPx` to `toPx`. */
function spans(fromPx: number, toPx: number, side: keyof Size): { startPx: number; lengthPx: number }[] {
  const [totalPx, overlapPx] = [toPx - fromPx, TILE_OVERLAP[side]];
  const count = Math.max(1, Math.ceil((totalPx - overlapPx) / (MAX_TILE[side] - overlapPx)));
  const lengthPx = STEP_PX * Math.ceil((totalPx + (count - 1) * overlapPx) / count / STEP_PX);
  const stridePx = (totalPx - lengthPx) / Math.max(1, count - 1);
  return Array.from({ length: count }, (_, index) => ({ startPx: fromPx + index * stridePx, lengthPx }));
}

/** Tiles that cover the picture's full width at an input height, between two shares of its height. */
export function tilesOf(picture: Size, heightPx: number, topShare = 0, bottomShare = 1): Look[] {
  const whole = sizeAt(picture, heightPx);
  const fromPx = Math.max(0, STEP_PX * Math.floor((topShare * heightPx) / STEP_PX));
  const toPx = Math.min(heightPx, STEP_PX * Math.ceil((bottomShare * heightPx) / STEP_PX));
  const inPicture = (side: keyof Size, startPx: number, lengthPx: number): number[] => {
    const scale = picture[side] / whole[side];
    const length = Math.max(1, Math.round(scale * lengthPx));
    return [Math.min(picture[side] - length, Math.round(scale * startPx)), length];
  };
  return spans(fromPx, toPx, 'heightPx').flatMap((row) =>
    spans(0, whole.widthPx, 'widthPx').map((column) => {
      const [leftPx, widthPx] = inPicture('widthPx', column.startPx, column.lengthPx);
      const [topPx, heightPx] = inPicture('heightPx', row.startPx, row.lengthPx);
      const input = { widthPx: column.lengthPx, heightPx: row.lengthPx };
      return { region: { leftPx, topPx, widthPx, heightPx }, input };
    }),
  );
}

/** The largest size of the frame's shape that fits in `bounds`. */
export function fitInside(frame: Size, bounds: Size): Size {
  const scale = Math.min(bounds.widthPx / frame.widthPx, bounds.heightPx / frame.heightPx);
  const side = (px: number): number => Math.max(1, Math.round(px * scale));
  return { widthPx: side(frame.widthPx), heightPx: side(frame.heightPx) };
}

export function isSameSize(a: Size, b: Size): boolean {
  return a.widthPx === b.widthPx && a.heightPx === b.heightPx;
}
