// Makes a picture what a player would show, with square pixels and upright, and reduces it if it is large.
import type { Size } from '../frame.js';
import type { VideoStream } from './ffmpeg-log.js';

/** `keepsFarPeople` keeps half of a video's height, up to this. */
const MAX_DETAILED_HEIGHT_PX = 1080;
/** A file that states pixels more than this many times as wide as high, or as high as wide, is mistaken. */
const MAX_PIXEL_ASPECT = 4;
const TURN_FILTERS = { 90: 'transpose=clock', 180: 'hflip,vflip', 270: 'transpose=cclock' };

export type Turn = keyof typeof TURN_FILTERS;

/** What a camera's owner says of its picture. */
export interface PictureShape {
  /** Degrees clockwise, after any turn that the file states. */
  rotate?: Turn;
  /** A pixel's width over its height, before `rotate`. Replaces the file's own. */
  pixelAspect?: number;
}

export interface PictureLimits {
  /** Larger video is reduced to this height as it is decoded. */
  maxHeightPx: number;
  /** Very large video, such as 4K, is reduced less than that. */
  keepsFarPeople?: boolean;
  /** Replaces both. */
  imageSize?: Size;
}

export const stretchesMuch = (pixelAspect = 1): boolean => Math.max(pixelAspect, 1 / pixelAspect) > 1.25;
const isSideways = (rotate?: Turn): boolean => rotate === 90 || rotate === 270;
const swapped = ({ widthPx, heightPx }: Size): Size => ({ widthPx: heightPx, heightPx: widthPx });

/** Pixels are made square by stretching, so that no detail is lost. */
export function shapeFilters(options: PictureShape & PictureLimits & { isStretched?: boolean }): string {
  const { rotate, pixelAspect, maxHeightPx, keepsFarPeople, imageSize } = options;
  const stated = `if(between(sar,1/${MAX_PIXEL_ASPECT},${MAX_PIXEL_ASPECT}),sar,1)`;
  const aspect = pixelAspect ? pixelAspect ** (isSideways(rotate) ? -1 : 1) : stated;
  const [width, height] = [`round(iw*max(1,${aspect}))`, `round(ih/min(1,${aspect}))`];
  const limit = keepsFarPeople
    ? `max(${maxHeightPx},min(${MAX_DETAILED_HEIGHT_PX},${height}/2))`
    : maxHeightPx;
  const size = imageSize
    ? `${imageSize.widthPx}:${imageSize.heightPx}`
    : `'max(1,${width}*min(1,${limit}/${height}))':'min(${height},${limit})'`;
  // Bilinear is faster, but blurs what it enlarges, and the detector then misses people.
  const method = options.isStretched || stretchesMuch(pixelAspect) ? 'bicubic' : 'bilinear';
  return `${rotate ? `${TURN_FILTERS[rotate]},` : ''}scale=${size}:flags=${method}`;
}

/** The size that `image` had before it was reduced. ffmpeg turns a video that says so, but logs it as stored. */
export function shownSize(stream: VideoStream, { rotate, pixelAspect }: PictureShape, image: Size): Size {
  const stored = stream.size ?? image;
  const stated =
    Math.max(stream.pixelAspect, 1 / stream.pixelAspect) <= MAX_PIXEL_ASPECT ? stream.pixelAspect : 1;
  const shown = ({ widthPx, heightPx }: Size, aspect: number): Size => {
    const square = {
      widthPx: Math.round(widthPx * Math.max(1, aspect)),
      heightPx: Math.round(heightPx / Math.min(1, aspect)),
    };
    return isSideways(rotate) ? swapped(square) : square;
  };
  const [plain, turned] = [
    shown(stored, pixelAspect ?? stated),
    shown(swapped(stored), pixelAspect ?? 1 / stated),
  ];
  const misfit = ({ widthPx, heightPx }: Size): number =>
    Math.abs(Math.log((widthPx * image.heightPx) / (heightPx * image.widthPx)));
  return misfit(turned) < misfit(plain) ? turned : plain;
}
