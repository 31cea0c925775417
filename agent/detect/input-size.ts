// The size at which a frame is given to the detector.
import type { Size } from '../frame.js';

const MAX_HEIGHT_PX = 480;
const MAX_PIXELS = 1024 * 480;

/**
 * The frame's own shape, in multiples of 32. People stand upright, so it is the height that is limited:
 * a narrow or a wide view of one scene shows them at the same size. Enlarging a frame gains nothing.
 */
export function defaultInputSize({ widthPx, heightPx }: Size): Size {
  const scale = Math.min(1, MAX_HEIGHT_PX / heightPx, Math.sqrt(MAX_PIXELS / (widthPx * heightPx)));
  const side = (px: number): number => Math.max(32, Math.round((px * scale) / 32) * 32);
  return { widthPx: side(widthPx), heightPx: side(heightPx) };
}

/** The largest size of the frame's shape that fits in `bounds`. */
export function fitInside(frame: Size, bounds: Size): Size {
  const scale = Math.min(bounds.widthPx / frame.widthPx, bounds.heightPx / frame.heightPx);
  const side = (px: number): number => Math.max(1, Math.round(px * scale));
  return { widthPx: side(frame.widthPx), heightPx: side(frame.heightPx) };
}
