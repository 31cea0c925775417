import type { TrackBox } from '../tracker.js';

/** Clips a box at the frame's sides, but lets it overhang them as far as the detector's own box did. */
export function clipToFrame(
  box: TrackBox,
  detectedLeftPx: number,
  detectedWidthPx: number,
  framePx: number,
): void {
  const leftPx = Math.max(box.leftPx, Math.min(0, detectedLeftPx));
  const rightPx = Math.min(box.leftPx + box.widthPx, Math.max(framePx, detectedLeftPx + detectedWidthPx));
  const hasWidthLeft = rightPx - leftPx >= 1;
  box.leftPx = hasWidthLeft ? leftPx : detectedLeftPx;
  box.widthPx = hasWidthLeft ? rightPx - leftPx : detectedWidthPx;
}
