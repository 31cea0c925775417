// Tells whether the frame's border cuts a box.

/** Detectors stop a little short of the frame's edge. As a share of the box's extent on that axis. */
const BORDER_MARGIN = 0.06;

/** On the left or top. */
export const CUT_AT_START = 1;
/** On the right or bottom. */
export const CUT_AT_END = 2;

/** Which sides of a box, along one axis, the frame's border may have cut: a sum of the flags above. */
export function cutSides(startPx: number, lengthPx: number, framePx: number): number {
  const marginPx = BORDER_MARGIN * lengthPx;
  return (startPx < marginPx ? CUT_AT_START : 0) | (startPx + lengthPx > framePx - marginPx ? CUT_AT_END : 0);
}
