// Frames made from a script of who is where, and the default tracker run on them.
import type { DetectedFrame } from '../../agent/frame.js';
import { createTracker } from '../../agent/trackers/registry.js';
import type { TrackBox } from '../../agent/trackers/tracker.js';
import { DetectionList } from '../../agent/detection-list.js';

export const [WIDTH_PX, HEIGHT_PX] = [320, 160];
export const RED = [200, 30, 30];
export const BLUE = [30, 30, 200];

export interface Figure {
  leftPx: number;
  topPx?: number;
  score?: number;
  colour?: number[];
}

/** Who is detected at a time. People are 24 by 60 pixels, and the border cuts their boxes. */
export type Script = (seconds: number) => (Figure | false)[];

/** The frame has pixels if `painted`. */
export function frameOf(figures: Figure[], frameNumber: number, timeSeconds: number, painted = false) {
  const size = { widthPx: WIDTH_PX, heightPx: HEIGHT_PX };
  const detections = new DetectionList();
  const rgb = painted ? new Uint8Array(3 * WIDTH_PX * HEIGHT_PX).fill(128) : undefined;
  for (const { leftPx, topPx = 50, score = 0.9, colour = RED } of figures) {
    const [fromPx, toPx] = [Math.max(0, leftPx), Math.min(WIDTH_PX, leftPx + 24)];
    if (toPx - fromPx < 8) continue;
    detections.add(fromPx, topPx, toPx - fromPx, 60, score);
    for (let y = Math.round(topPx); rgb && y < topPx + 60; y++)
      for (let x = Math.round(fromPx); x < toPx; x++) rgb.set(colour, 3 * (y * WIDTH_PX + x));
  }
  return { frameNumber, timeSeconds, ...size, detections, image: rgb && { ...size, rgb } } as DetectedFrame;
}

export function evenTimes(seconds: number, framesPerSecond = 10) {
  return Array.from({ length: seconds * framesPerSecond }, (_, i) => i / framesPerSecond);
}

/** Each track's boxes, in order of first report. */
export function play(script: Script, times: number[], { hindsight = false, painted = false } = {}) {
  const tracks = new Map<number, TrackBox[]>();
  const tracker = createTracker(
    'default',
    { box: (box) => tracks.set(box.trackId, [...(tracks.get(box.trackId) ?? []), { ...box }]), end() {} },
    { framesPerSecond: 1 / (times[1] - times[0]), hindsight },
  );
  times.forEach((time, i) => {
    const figures = script(time).filter((figure) => figure !== false);
    tracker.step(frameOf(figures, i + 1, time, painted));
  });
  tracker.finish();
  return [...tracks.values()];
}
