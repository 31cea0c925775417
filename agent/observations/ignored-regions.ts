// Keeps out everyone whose feet are in one of a camera's `ignore` polygons.
import type { Polygon } from '../../math/polygon.js';
import { DetectionList } from '../detection-list.js';
import type { DetectedFrame, Size } from '../frame.js';
import type { TrackBox, TrackSink } from '../trackers/tracker.js';
import { holdsFeet } from './feet.js';

/** A MOT file counts pixels from 1 and rounds them. With this margin, its boxes are outside however it is read. */
const MARGINS_PX = [-0.1, 1.1];

/** Filters a tracker's detections, and then its boxes, since smoothing or filling in a box can move it inside. */
export class IgnoredRegions implements TrackSink {
  private readonly kept = new DetectionList();
  private readonly size: Size = { widthPx: 1, heightPx: 1 };
  /** For each track, the time of its last box while all have been dropped, and then Infinity. */
  private readonly droppedUntilSeconds = new Map<number, number>();

  constructor(
    private readonly polygons: readonly Polygon[],
    private readonly sink: TrackSink,
  ) {}

  /** A track whose start was dropped may yet begin after this time, though its tracker has reported it. */
  get reportedUpToSeconds(): number {
    return Math.min(...this.droppedUntilSeconds.values());
  }

  filter<Frame extends DetectedFrame>(frame: Frame): Frame {
    const { kept, size } = this;
    const { count, boxes, scores, embeddings } = frame.detections;
    const vectors: (Float32Array | undefined)[] | undefined = embeddings && [];
    size.widthPx = frame.widthPx;
    size.heightPx = frame.heightPx;
    kept.count = 0;
    for (let index = 0, at = 0; index < count; index++, at += 4) {
      if (this.holds(boxes[at] + boxes[at + 2] / 2, boxes[at + 1] + boxes[at + 3])) continue;
      kept.add(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3], scores[index]);
      vectors?.push(embeddings!.vectors[index]);
    }
    kept.embeddings = embeddings && { descriptor: embeddings.descriptor, vectors: vectors! };
    return { ...frame, detections: kept };
  }

  box(box: TrackBox): void {
    const { droppedUntilSeconds: dropped } = this;
    if (!this.holds(box.leftPx + box.widthPx / 2, box.topPx + box.heightPx)) {
      dropped.set(box.trackId, Infinity);
      this.sink.box(box);
    } else if (dropped.get(box.trackId) !== Infinity) dropped.set(box.trackId, box.timeSeconds);
  }

  end(trackId: number): void {
    this.droppedUntilSeconds.delete(trackId);
    this.sink.end(trackId);
  }

  private holds(xPx: number, yPx: number): boolean {
    const { widthPx, heightPx } = this.size;
    for (const polygon of this.polygons)
      for (const rightPx of MARGINS_PX)
        for (const downPx of MARGINS_PX)
          if (holdsFeet(polygon, (xPx + rightPx) / widthPx, (yPx + downPx) / heightPx)) return true;
    return false;
  }
}
