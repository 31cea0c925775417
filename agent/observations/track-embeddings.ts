// A track's appearance when its detections came with embeddings: their mean, in which a clear view counts most.
import { iou } from '../../math/box.js';
import type { Appearance } from '../../protocol/observation.js';
import { toUnitLength } from '../appearance/unit-length.js';
import { type DetectedFrame, type Embeddings, embeddingBytes, type Size } from '../frame.js';
import type { TrackBox } from '../trackers/tracker.js';
import { cropQuality } from './crop-quality.js';

const MAX_BYTES = 32 * 2 ** 20;
/** Frames are kept for at least this long, since a tracker's lag is known only once it has been seen. */
const MIN_KEPT_SECONDS = 5;
/** Trackers smooth their boxes, so a track's detection is the one that overlaps it most, and by at least this. */
const MIN_IOU = 0.5;
/** An embedding stands for the time since the one before, up to this, so that the frame rate does not matter. */
const MAX_STEP_SECONDS = 0.25;
/** Past this much clear view the oldest embeddings fade, so that a long observation follows the light. */
const MEMORY_SECONDS = 50;

interface RecentFrame {
  timeSeconds: number;
  boxes: Float32Array;
  embeddings: Embeddings;
  /** Left, top, width and height of every track reported in it so far. */
  people: number[];
}

interface Mean extends Appearance {
  clearSeconds: number;
  lastSeconds: number;
}

/** Serves any tracker: it keeps recent frames' embeddings until their boxes are reported. */
export class TrackEmbeddings {
  /** By frame number, oldest first. */
  private readonly frames = new Map<number, RecentFrame>();
  private readonly means = new Map<number, Mean>();
  private bytes = 0;

  keep({ frameNumber, timeSeconds, detections }: DetectedFrame, lagSeconds: number): void {
    const oldestSeconds = timeSeconds - Math.max(MIN_KEPT_SECONDS, lagSeconds);
    for (const [number, frame] of this.frames) {
      if (frame.timeSeconds >= oldestSeconds && this.bytes <= MAX_BYTES) break;
      this.bytes -= embeddingBytes(frame.embeddings);
      this.frames.delete(number);
    }
    const { count, boxes, embeddings } = detections;
    if (!embeddings) return;
    this.frames.set(frameNumber, { timeSeconds, boxes: boxes.slice(0, 4 * count), embeddings, people: [] });
    this.bytes += embeddingBytes(embeddings);
  }

  /** Takes all the boxes of one step of the tracker, since who hides whom depends on them all. */
  add(boxes: readonly TrackBox[], size: Size): void {
    if (this.frames.size === 0) return;
    const places = boxes.map(({ frameNumber, leftPx, topPx, widthPx, heightPx }) => {
      const frame = this.frames.get(frameNumber);
      return frame && { frame, at: frame.people.push(leftPx, topPx, widthPx, heightPx) - 4 };
    });
    for (const [index, place] of places.entries()) {
      if (!place || boxes[index].interpolated) continue;
      const { frame, at } = place;
      const vector = frame.embeddings.vectors[detectionUnder(frame, at)];
      if (vector) this.addToMean(boxes[index].trackId, frame, vector, cropQuality(frame.people, at, size));
    }
  }

  appearanceOf(trackId: number): Appearance | undefined {
    const mean = this.means.get(trackId);
    return mean && { descriptor: mean.descriptor, values: toUnitLength(mean.values.slice()) };
  }

  end(trackId: number): void {
    this.means.delete(trackId);
  }

  private addToMean(trackId: number, frame: RecentFrame, vector: Float32Array, quality: number): void {
    const { descriptor } = frame.embeddings;
    let mean = this.means.get(trackId);
    if (mean?.descriptor !== descriptor) {
      mean = { descriptor, values: new Float32Array(vector.length), clearSeconds: 0, lastSeconds: -Infinity };
      this.means.set(trackId, mean);
    }
    const seconds = quality * Math.min(MAX_STEP_SECONDS, frame.timeSeconds - mean.lastSeconds);
    mean.lastSeconds = frame.timeSeconds;
    mean.clearSeconds = Math.min(MEMORY_SECONDS, mean.clearSeconds + seconds);
    const [{ values }, share] = [mean, seconds / mean.clearSeconds];
    for (let i = 0; i < values.length; i++) values[i] += share * (vector[i] - values[i]);
  }
}

/** The index of the detection behind the track's box at `at`, or -1. */
function detectionUnder({ boxes, people }: RecentFrame, at: number): number {
  let [best, bestIou] = [-1, MIN_IOU];
  for (let index = 0; 4 * index < boxes.length; index++) {
    const overlap = iou(boxes, 4 * index, people, at);
    if (overlap <= bestIou) continue;
    best = index;
    bestIou = overlap;
  }
  return best;
}
