import type { Observation } from '../../protocol/observation.js';
import type { Describer } from '../appearance/describer.js';
import type { DetectedFrame, Image } from '../frame.js';
import type { TrackBox, TrackSink } from '../trackers/tracker.js';
import { MeanDescriptor } from './mean-descriptor.js';
import { RecentImages, type RecentImage } from './recent-images.js';
import { StayPath, type FrameSize } from './track-path.js';
import { viewQuality } from './crop-quality.js';

const UPDATE_SECONDS = 1;
const VIEW_SECONDS = 0.25;
/** Once a person has been seen this well (in clear views), more looks add little and are taken seldom. */
const WELL_SEEN = 20;
const WELL_SEEN_VIEW_SECONDS = 2;
const MAX_HELD_ROWS = 4096;
const MAX_LAG_SECONDS = 60;

export interface ObservationListener {
  /** When a track is confirmed, now and then while it is in view, and once more with `inView` false. */
  observation(observation: Observation, inView: boolean): void;
  /** Rows of frame, left, top, width and height (1-based pixels), if `keepBoxes` was asked for. */
  boxes?(observationId: string, rows: Float32Array): void;
}

export interface ObservationOptions {
  camera: string;
  /** Observations are named `CAMERA-N`, counting up from this. */
  firstObservationNumber: number;
  /** Send box rows: before a stay closes, and in several parts if it is long. */
  keepBoxes: boolean;
  describer?: Describer;
  /** Fills `Observation.histograms`. */
  histograms?: Describer;
  /** Hears each view of a person that is clearly better than those before, as for a thumbnail. */
  onBetterView?(observationId: string, image: Image, boxInImagePx: readonly number[]): void;
}

interface Stay {
  id: string;
  path: StayPath;
  appearance?: MeanDescriptor;
  histograms?: MeanDescriptor;
  rows: number[];
  viewedAtSeconds: number;
  totalQuality: number;
  bestQuality: number;
  /** The `leave` last sent. */
  sentUpToSeconds: number;
  ended: boolean;
}

/**
 * Turns one camera's tracks and pixels into observations. The listener hears nothing until `afterStep`.
 *
 *     tracker.step(frame); await stays.afterStep(frame, tracker.reportedUpToSeconds); ...
 *     tracker.finish(); await stays.finish();
 */
export class ObservationBuilder implements TrackSink {
  /** Every observation that entered before this has been announced. */
  reportedUpToSeconds = -Infinity;
  private readonly stays = new Map<number, Stay>();
  private readonly images = new RecentImages();
  private readonly frameSize: FrameSize = { widthPx: 1, heightPx: 1 };
  private readonly newBoxes: TrackBox[] = [];
  private readonly newEnds: number[] = [];
  private nextNumber: number;
  private lagSeconds = 0;

  constructor(
    private readonly listener: ObservationListener,
    private readonly options: ObservationOptions,
  ) {
    this.nextNumber = options.firstObservationNumber;
  }

  get peopleInView(): number {
    return this.stays.size;
  }

  box(box: TrackBox): void {
    this.newBoxes.push({ ...box });
  }

  end(trackId: number): void {
    this.newEnds.push(trackId);
  }

  /** The frame's pixels must stay as they are until this settles. They may be smaller than the frame. */
  async afterStep(frame: DetectedFrame, trackerReportedUpToSeconds: number): Promise<void> {
    this.frameSize.widthPx = frame.widthPx;
    this.frameSize.heightPx = frame.heightPx;
    let oldestSeconds = Number.isFinite(trackerReportedUpToSeconds) ? trackerReportedUpToSeconds : Infinity;
    for (const box of this.newBoxes) {
      if (!box.interpolated) oldestSeconds = Math.min(oldestSeconds, box.timeSeconds);
    }
    this.lagSeconds = Math.min(MAX_LAG_SECONDS, Math.max(this.lagSeconds, frame.timeSeconds - oldestSeconds));
    this.images.show(frame);
    await this.takeInNews();
    this.images.retire(this.lagSeconds);
    this.reportedUpToSeconds = Math.max(this.reportedUpToSeconds, trackerReportedUpToSeconds);
  }

  /** Closes every stay. Call it after the tracker's own `finish`. */
  async finish(): Promise<void> {
    this.newEnds.push(...this.stays.keys());
    await this.takeInNews();
    this.reportedUpToSeconds = Infinity;
  }

  private async takeInNews(): Promise<void> {
    const views: { stay: Stay; recent: RecentImage; at: number }[] = [];
    for (const box of this.newBoxes.splice(0)) {
      const stay = this.extend(box);
      const recent = this.images.find(box.frameNumber);
      if (!recent) continue;
      const at = recent.people.push(box.leftPx, box.topPx, box.widthPx, box.heightPx) - 4;
      const spacingSeconds = stay.totalQuality < WELL_SEEN ? VIEW_SECONDS : WELL_SEEN_VIEW_SECONDS;
      if (box.interpolated || box.timeSeconds - stay.viewedAtSeconds < spacingSeconds) continue;
      stay.viewedAtSeconds = box.timeSeconds;
      views.push({ stay, recent, at });
    }
    // Only now is it known who else stands in each image.
    for (const { stay, recent, at } of views) await this.look(stay, recent, at);
    for (const trackId of this.newEnds.splice(0)) {
      const stay = this.stays.get(trackId);
      if (stay) stay.ended = true;
    }
    for (const [trackId, stay] of this.stays) {
      this.report(stay);
      if (stay.ended) this.stays.delete(trackId);
    }
  }

  private extend(box: TrackBox): Stay {
    const { camera, describer, histograms, keepBoxes } = this.options;
    let stay = this.stays.get(box.trackId);
    if (stay) stay.path.add(box, this.frameSize);
    else {
      stay = {
        id: `${camera}-${this.nextNumber++}`,
        path: new StayPath(box),
        appearance: describer && new MeanDescriptor(describer),
        histograms: histograms && new MeanDescriptor(histograms),
        rows: [],
        viewedAtSeconds: -Infinity,
        totalQuality: 0,
        bestQuality: 0,
        sentUpToSeconds: -Infinity,
        ended: false,
      };
      this.stays.set(box.trackId, stay);
    }
    if (keepBoxes) stay.rows.push(box.frameNumber, box.leftPx + 1, box.topPx + 1, box.widthPx, box.heightPx);
    return stay;
  }

  private async look(stay: Stay, { image, people }: RecentImage, at: number): Promise<void> {
    const quality = viewQuality(people, at, this.frameSize);
    const scales = [image.widthPx / this.frameSize.widthPx, image.heightPx / this.frameSize.heightPx];
    const box = people.slice(at, at + 4).map((px, i) => px * scales[i % 2]);
    await stay.appearance?.add(image, box, quality);
    await stay.histograms?.add(image, box, quality);
    stay.totalQuality += quality;
    if (quality <= 1.5 * stay.bestQuality) return;
    stay.bestQuality = quality;
    this.options.onBetterView?.(stay.id, image, box);
  }

  private report(stay: Stay): void {
    const leave = stay.path.last.timeSeconds;
    const isNew = stay.sentUpToSeconds === -Infinity;
    if (isNew || (!stay.ended && leave - stay.sentUpToSeconds >= UPDATE_SECONDS)) {
      stay.sentUpToSeconds = leave;
      this.listener.observation(this.observationOf(stay), true);
    }
    if (stay.rows.length >= (stay.ended ? 1 : 5 * MAX_HELD_ROWS)) {
      this.listener.boxes?.(stay.id, Float32Array.from(stay.rows.splice(0)));
    }
    if (stay.ended) this.listener.observation(this.observationOf(stay), false);
  }

  private observationOf({ id, path, appearance, histograms }: Stay): Observation {
    const observation: Observation = { id, camera: this.options.camera, ...path.summary(this.frameSize) };
    const values = appearance?.summary();
    if (appearance && values) observation.appearance = { descriptor: appearance.describer.name, values };
    const paperValues = histograms?.summary();
    if (paperValues) observation.histograms = paperValues;
    return observation;
  }
}
