import type { TrackBox } from './tracker.js';

/** A box for a tracker to fill in and reuse, so that reporting allocates nothing. */
export function blankBox(): TrackBox {
  return {
    trackId: 0,
    frameNumber: 0,
    timeSeconds: 0,
    leftPx: 0,
    topPx: 0,
    widthPx: 0,
    heightPx: 0,
    interpolated: false,
  };
}
