import type { TrackBox } from '../tracker.js';

/** Lets a box overhang the frame's sides only as far as the detector's own box did. */
export function trimLike(
  box: TrackBox,
  detectedLeftPx: number,
  detectedWidthPx: number,
  framePx: number,
): void {
  const leftPx = Math.max(box.leftPx, Math.min(0, detectedLeftPx));
  const rightPx = Math.min(box.leftPx + box.widthPx, Math.max(framePx, detectedLeftPx + detectedWidthPx));
  const isLeftOver = rightPx - leftPx >= 1;
  box.leftPx = isLeftOver ? leftPx : detectedLeftPx;
  box.widthPx = isLeftOver ? rightPx - leftPx : detectedWidthPx;
}
