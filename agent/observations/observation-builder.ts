// The last stage of a camera's pipeline: each track becomes one observation, with its appearance.
import type { Observation } from '../../protocol/observation.js';
import type { Path } from '../../protocol/path.js';
import type { Describer } from '../appearance/describer.js';
import type { DetectedFrame, Image, Size } from '../frame.js';
import type { TrackBox, TrackSink } from '../trackers/tracker.js';
import { MeanDescriptor } from './mean-descriptor.js';
import { PathSampler } from './path-sampler.js';
import { RecentImages, type RecentImage } from './recent-images.js';
import { TrackCrossings } from './track-crossings.js';
import { TrackEmbeddings } from './track-embeddings.js';
import { cropQuality } from './crop-quality.js';
import { type Zones, ZoneWatch } from './zone-watch.js';

/** How often an observation that is still in view is sent again. */
const UPDATE_SECONDS = 1;
/** The time between the crops that are described. */
const CROP_SECONDS = 0.25;
/** Once a person's crops add up to this quality, more add little and are taken less often. */
const ENOUGH_QUALITY = 20;
const LATER_CROP_SECONDS = 2;
/** A crop replaces the best so far if its quality is this many times higher. */
const BETTER_CROP_FACTOR = 1.5;
const MAX_HELD_ROWS = 4096;
const MAX_LAG_SECONDS = 60;

export interface ObservationListener {
  /**
   * When a track is confirmed, now and then while it is in view, and once more with `inView` false. Only that last
   * report has the whole path. The others have the rows that are new. A feed adds the time of the frame that it was at.
   */
  observation(observation: Observation, inView: boolean, atSeconds?: number): void;
  /** Rows of frame, left, top, width and height (1-based pixels), if `keepBoxes` was asked for. */
  boxes?(observationId: string, rows: Float32Array): void;
}

export interface ObservationOptions {
  camera: string;
  /** Observations are named `CAMERA-N`, counting up from this. */
  firstObservationNumber: number;
  /** Send box rows: before an observation closes, and in several parts if it is long. */
  keepBoxes: boolean;
  zones?: Zones;
  describer?: Describer;
  /** Fills `Observation.histograms`. */
  histograms?: Describer;
  /** Called with each crop of a person that is clearly better than those before, as for a thumbnail. */
  onBetterCrop?(observationId: string, image: Image, boxInImagePx: readonly number[]): void;
}

/** An observation whose last report has not been sent. */
interface OpenObservation {
  id: string;
  trackId: number;
  crossings: TrackCrossings;
  path: PathSampler;
  appearance?: MeanDescriptor;
  histograms?: MeanDescriptor;
  /** Boxes not sent yet, five numbers each. */
  rows: number[];
  croppedAtSeconds: number;
  totalQuality: number;
  bestQuality: number;
  /** The `leave` last sent. */
  sentUpToSeconds: number;
  ended: boolean;
}

/**
 * Turns one camera's tracks and pixels into observations. The listener is not called until `afterStep`.
 *
 *     tracker.step(frame); await builder.afterStep(frame, tracker.reportedUpToSeconds); ...
 *     tracker.finish(); await builder.finish();
 */
export class ObservationBuilder implements TrackSink {
  /** Every observation that entered before this has been announced. */
  reportedUpToSeconds = -Infinity;
  private readonly openByTrack = new Map<number, OpenObservation>();
  private readonly images = new RecentImages();
  private readonly embeddings = new TrackEmbeddings();
  private readonly frameSize: Size = { widthPx: 1, heightPx: 1 };
  private readonly newBoxes: TrackBox[] = [];
  private readonly newEnds: number[] = [];
  private nextNumber: number;
  /** How late the tracker has been seen to report, and so how long images must be kept. */
  private lagSeconds = 0;

  constructor(
    private readonly listener: ObservationListener,
    private readonly options: ObservationOptions,
  ) {
    this.nextNumber = options.firstObservationNumber;
  }

  get peopleInView(): number {
    return this.openByTrack.size;
  }

  /** Undefined for a camera with no zones. */
  get peopleInZones(): Record<string, number> | undefined {
    if (!this.options.zones) return undefined;
    const people = Object.fromEntries(Object.keys(this.options.zones).map((zone) => [zone, 0]));
    for (const { path } of this.openByTrack.values())
      for (const zone of path.zones!.zonesNow()) people[zone]++;
    return people;
  }

  box(box: TrackBox): void {
    this.newBoxes.push({ ...box });
  }

  end(trackId: number): void {
    this.newEnds.push(trackId);
  }

  /** The frame's pixels must not change until this settles. They may be smaller than the frame. */
  async afterStep(frame: DetectedFrame, trackerReportedUpToSeconds: number): Promise<void> {
    this.frameSize.widthPx = frame.widthPx;
    this.frameSize.heightPx = frame.heightPx;
    let oldestSeconds = Number.isFinite(trackerReportedUpToSeconds) ? trackerReportedUpToSeconds : Infinity;
    for (const box of this.newBoxes) {
      if (!box.interpolated) oldestSeconds = Math.min(oldestSeconds, box.timeSeconds);
    }
    this.lagSeconds = Math.min(MAX_LAG_SECONDS, Math.max(this.lagSeconds, frame.timeSeconds - oldestSeconds));
    this.images.setCurrent(frame);
    this.embeddings.keep(frame, this.lagSeconds);
    await this.processReports();
    this.images.releaseCurrent(this.lagSeconds);
    this.reportedUpToSeconds = Math.max(this.reportedUpToSeconds, trackerReportedUpToSeconds);
  }

  /** Closes every observation. Call it after the tracker's own `finish`. */
  async finish(): Promise<void> {
    this.newEnds.push(...this.openByTrack.keys());
    await this.processReports();
    this.reportedUpToSeconds = Infinity;
  }

  private async processReports(): Promise<void> {
    this.embeddings.add(this.newBoxes, this.frameSize);
    const crops: { open: OpenObservation; recent: RecentImage; at: number }[] = [];
    for (const box of this.newBoxes.splice(0)) {
      const open = this.extend(box);
      const recent = this.images.find(box.frameNumber);
      if (!recent) continue;
      const at = recent.people.push(box.leftPx, box.topPx, box.widthPx, box.heightPx) - 4;
      const spacingSeconds = open.totalQuality < ENOUGH_QUALITY ? CROP_SECONDS : LATER_CROP_SECONDS;
      if (box.interpolated || box.timeSeconds - open.croppedAtSeconds < spacingSeconds) continue;
      open.croppedAtSeconds = box.timeSeconds;
      crops.push({ open, recent, at });
    }
    // Only now is it known who else stands in each image.
    for (const { open, recent, at } of crops) await this.addCrop(open, recent, at);
    for (const trackId of this.newEnds.splice(0)) {
      const open = this.openByTrack.get(trackId);
      if (open) open.ended = true;
    }
    for (const [trackId, open] of this.openByTrack) {
      this.report(open);
      if (!open.ended) continue;
      this.openByTrack.delete(trackId);
      this.embeddings.end(trackId);
    }
  }

  private extend(box: TrackBox): OpenObservation {
    const { camera, describer, histograms, keepBoxes, zones } = this.options;
    let open = this.openByTrack.get(box.trackId);
    if (open) open.crossings.add(box, this.frameSize);
    else {
      open = {
        id: `${camera}-${this.nextNumber++}`,
        trackId: box.trackId,
        crossings: new TrackCrossings(box),
        path: new PathSampler(box.timeSeconds, zones && new ZoneWatch(zones)),
        appearance: describer && new MeanDescriptor(describer),
        histograms: histograms && new MeanDescriptor(histograms),
        rows: [],
        croppedAtSeconds: -Infinity,
        totalQuality: 0,
        bestQuality: 0,
        sentUpToSeconds: -Infinity,
        ended: false,
      };
      this.openByTrack.set(box.trackId, open);
    }
    open.path.add(box, this.frameSize);
    if (keepBoxes) open.rows.push(box.frameNumber, box.leftPx + 1, box.topPx + 1, box.widthPx, box.heightPx);
    return open;
  }

  private async addCrop(open: OpenObservation, { image, people }: RecentImage, at: number): Promise<void> {
    const quality = cropQuality(people, at, this.frameSize);
    const scales = [image.widthPx / this.frameSize.widthPx, image.heightPx / this.frameSize.heightPx];
    const box = people.slice(at, at + 4).map((px, i) => px * scales[i % 2]);
    await open.appearance?.add(image, box, quality);
    await open.histograms?.add(image, box, quality);
    open.totalQuality += quality;
    if (quality <= BETTER_CROP_FACTOR * open.bestQuality) return;
    open.bestQuality = quality;
    this.options.onBetterCrop?.(open.id, image, box);
  }

  private report(open: OpenObservation): void {
    const leave = open.crossings.last.timeSeconds;
    const isNew = open.sentUpToSeconds === -Infinity;
    if (isNew || (!open.ended && leave - open.sentUpToSeconds >= UPDATE_SECONDS)) {
      open.sentUpToSeconds = leave;
      this.listener.observation(this.observationOf(open, open.path.takeNew()), true);
    }
    if (open.rows.length >= (open.ended ? 1 : 5 * MAX_HELD_ROWS)) {
      this.listener.boxes?.(open.id, Float32Array.from(open.rows.splice(0)));
    }
    if (open.ended) this.listener.observation(this.observationOf(open, open.path.whole()), false);
  }

  private observationOf(
    { id, trackId, crossings, appearance, histograms, path: { zones } }: OpenObservation,
    path: Path,
  ): Observation {
    const observation: Observation = {
      id,
      camera: this.options.camera,
      ...crossings.summary(this.frameSize),
    };
    if (path.length > 0) observation.path = path;
    const zoneStays = zones?.staysOf(observation);
    if (zoneStays) observation.zoneStays = zoneStays;
    const values = appearance?.summary();
    if (appearance && values) observation.appearance = { descriptor: appearance.describer.name, values };
    const embedding = this.embeddings.appearanceOf(trackId);
    if (embedding) observation.appearance = embedding;
    const paperValues = histograms?.summary();
    if (paperValues) observation.histograms = paperValues;
    return observation;
  }
}
