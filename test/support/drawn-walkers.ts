// Frames with coloured blocks for people, and any tracker run on them.
import type { DetectedFrame } from '../../agent/frame.js';
import { createTracker } from '../../agent/trackers/registry.js';
import type { TrackBox } from '../../agent/trackers/tracker.js';
import { DetectionList } from '../../agent/detection-list.js';

export const SIZE = { widthPx: 320, heightPx: 120 };
export const RED = [220, 20, 20];
export const BLUE = [20, 20, 220];

/** A block of one colour, 16 by 40 pixels. */
export interface Walker {
  /** Undefined while the detector does not see it. */
  leftAt(seconds: number): number | undefined;
  topPx?: number;
  colour?: number[];
  score?: number;
}

export const ticks = (seconds: number, framesPerSecond = 10) =>
  Array.from({ length: Math.round(seconds * framesPerSecond) }, (_, i) => i / framesPerSecond);

/** A frame for each time, with the walkers both drawn and detected. */
export function drawWalkers(walkers: Walker[], times: number[]): DetectedFrame[] {
  return times.map((timeSeconds, index) => {
    const rgb = new Uint8Array(3 * SIZE.widthPx * SIZE.heightPx).fill(128);
    const detections = new DetectionList();
    for (const { leftAt, topPx = 40, colour = RED, score = 0.9 } of walkers) {
      const leftPx = leftAt(timeSeconds);
      if (leftPx === undefined) continue;
      detections.add(leftPx, topPx, 16, 40, score);
      for (let y = topPx; y < topPx + 40; y++)
        for (let x = 0; x < 16; x++) rgb.set(colour, 3 * (y * SIZE.widthPx + Math.round(leftPx) + x));
    }
    return { frameNumber: index + 1, timeSeconds, ...SIZE, image: { ...SIZE, rgb }, detections };
  });
}

export interface RecordedTrack {
  boxes: TrackBox[];
  /** The time of the frame on which it ended; Infinity if only the end of the source ended it. */
  endedSeconds?: number;
}

/** Runs a tracker, and throws if it breaks a promise of the `Tracker` interface. Tracks are from left to right. */
export function follow(
  name: string,
  frames: DetectedFrame[],
  { hindsight = true, framesPerSecond = 10 } = {},
) {
  const tracks = new Map<number, RecordedTrack>();
  let [nowSeconds, promisedSeconds, lagSeconds] = [0, -Infinity, 0];
  const demand = (holds: boolean, fault: string) => {
    if (!holds) throw new Error(`${name} at ${nowSeconds} s: ${fault}`);
  };
  const sink = {
    box(box: TrackBox) {
      const track = tracks.get(box.trackId) ?? { boxes: [] };
      const last = track.boxes.at(-1);
      demand(track.endedSeconds === undefined, 'a box after the end of its track');
      demand(
        Number.isFinite(box.leftPx + box.topPx) && box.widthPx > 0 && box.heightPx > 0,
        'a box of no size',
      );
      if (last) demand(box.frameNumber > last.frameNumber, 'boxes out of order');
      else demand(box.timeSeconds >= promisedSeconds, 'a track that begins before reportedUpToSeconds');
      track.boxes.push({ ...box });
      tracks.set(box.trackId, track);
    },
    end(trackId: number) {
      const track = tracks.get(trackId);
      demand(track !== undefined && track.endedSeconds === undefined, 'the end of no open track');
      track!.endedSeconds = nowSeconds;
    },
  };
  const tracker = createTracker(name, sink, { framesPerSecond, hindsight });
  for (const frame of frames) {
    nowSeconds = frame.timeSeconds;
    tracker.step(frame);
    promisedSeconds = Math.max(promisedSeconds, tracker.reportedUpToSeconds);
    lagSeconds = Math.max(lagSeconds, nowSeconds - promisedSeconds);
  }
  nowSeconds = Infinity;
  tracker.finish();
  for (const track of tracks.values()) demand(track.endedSeconds !== undefined, 'a track that never ends');
  return { tracks: [...tracks.values()].sort((a, b) => a.boxes[0].leftPx - b.boxes[0].leftPx), lagSeconds };
}

/** How far a track strays from a walker, where the walker is seen. */
export const strayPx = ({ boxes }: RecordedTrack, { leftAt }: Walker) =>
  Math.max(...boxes.map(({ leftPx, timeSeconds }) => Math.abs(leftPx - (leftAt(timeSeconds) ?? leftPx))));
