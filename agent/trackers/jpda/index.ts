// The trackers `jpda` and `jpda3`: Rezatofighi et al., "Joint Probabilistic Data Association Revisited". Sections
// and equations in this folder are that paper's, and so are its words: a target is a person being tracked, and a
// measurement is a detection. This file starts and ends tracks (section 6.2). filter.ts does the association.
import type { DetectedFrame } from '../../frame.js';
import {
  CONTINUE_CONFIDENCE,
  Confirmation,
  UNCONFIRMED_UNSEEN_SECONDS,
  START_CONFIDENCE,
} from '../confirmation.js';
import { type Detection, DetectionReader } from '../detection-reader.js';
import { heldSince, type FrameTime, ReportedTrack, TrackReporter } from '../track-reporter.js';
import type { Tracker, TrackerFactory, TrackerOptions, TrackSink } from '../tracker.js';
import { JpdaFilter, MISSED } from './filter.js';
import { PEDESTRIANS, type Target } from './model.js';
import { Motion } from './motion.js';

/** T_d of section 6.2, which is 45 frames there. Seconds suit any frame rate. */
const LOST_SECONDS = 3;
/** How fast a new target may be moving, as a standard deviation. */
const START_HEIGHTS_PER_SECOND = 1;
/** The filter follows centres. Sizes are averaged over about this long. */
const SIZE_SECONDS = 0.4;
const MAX_TARGETS = 2000;

interface FrameScan extends FrameTime {
  widthPx: number;
  heightPx: number;
  measurements: Detection[];
}

class Person extends ReportedTrack implements Target {
  readonly motion = new Motion();
  readonly confirmation = new Confirmation();
  timeSeconds: number;
  seenSeconds: number;
  isMissed = false;
  widthPx: number;
  heightPx: number;

  constructor({ timeSeconds, centreX, centreY, box }: Detection) {
    super();
    this.timeSeconds = this.seenSeconds = timeSeconds;
    this.widthPx = box[2];
    this.heightPx = box[3];
    this.motion.start(
      centreX,
      centreY,
      PEDESTRIANS.measurementVariance * box[3] ** 2,
      (START_HEIGHTS_PER_SECOND * box[3]) ** 2,
    );
  }
}

class JpdaTracker implements Tracker {
  reportedUpToSeconds = -Infinity;
  private readonly filter = new JpdaFilter(PEDESTRIANS);
  private readonly reader = new DetectionReader(CONTINUE_CONFIDENCE);
  private readonly reporter: TrackReporter;
  /** The frame to be decided next, then those that it waits for. */
  private readonly scans: FrameScan[] = [];
  private readonly box = new Float64Array(4);
  private people: Person[] = [];

  constructor(
    sink: TrackSink,
    private readonly options: TrackerOptions,
    private readonly scanCount: number,
  ) {
    this.reporter = new TrackReporter(sink, options.hindsight);
  }

  step(frame: DetectedFrame): void {
    const { frameNumber, timeSeconds, widthPx, heightPx } = frame;
    this.reporter.noteFrame(frame);
    this.scans.push({ frameNumber, timeSeconds, widthPx, heightPx, measurements: this.reader.read(frame) });
    if (this.scans.length === this.scanCount) this.decideOldestScan();
    this.reportedUpToSeconds = heldSince(this.people, this.scans[0]?.timeSeconds ?? timeSeconds);
  }

  finish(): void {
    while (this.scans.length > 0) this.decideOldestScan();
    for (const person of this.people.splice(0)) this.reporter.end(person);
    this.reportedUpToSeconds = Infinity;
  }

  private decideOldestScan(): void {
    const { filter } = this;
    const [scan] = this.scans;
    this.people = this.people.filter((person) => {
      const gone = this.isGone(person, scan);
      if (gone) this.reporter.end(person);
      return !gone;
    });
    filter.step(this.people, this.scans);
    this.people.forEach((person, index) => {
      person.isMissed = filter.likeliest[index] === MISSED;
      if (person.isMissed) return;
      const { likeliest, likeliestPosition: position } = filter;
      this.addDetection(
        person,
        scan.measurements[likeliest[index]],
        position[2 * index],
        position[2 * index + 1],
      );
    });
    // Section 6.2, rule (i): a detection that no target claims starts one. We also ask for some confidence.
    scan.measurements.forEach((detection, index) => {
      if (filter.claimed[index] >= 0.5 || detection.confidence < START_CONFIDENCE) return;
      if (this.people.length === MAX_TARGETS) return;
      const person = new Person(detection);
      this.people.push(person);
      this.addDetection(person, detection, detection.centreX, detection.centreY);
    });
    this.scans.shift();
  }

  private isGone(person: Person, scan: FrameScan): boolean {
    const unseenSeconds = scan.timeSeconds - person.seenSeconds;
    // Section 6.2, rule (ii). However slow the camera, a target lasts until its next frame.
    if (unseenSeconds > Math.max(LOST_SECONDS, 1.5 / this.options.framesPerSecond)) return true;
    if (!person.isMissed) return false;
    // Our addition: a missed target outside the frame, or unconfirmed (id 0), ends early, before it takes somebody new.
    const [x, y] = person.motion.mean;
    const isOutside = x < 0 || y < 0 || x > scan.widthPx || y > scan.heightPx;
    return isOutside || (person.id === 0 && unseenSeconds > UNCONFIRMED_UNSEEN_SECONDS);
  }

  private addDetection(person: Person, detection: Detection, centreX: number, centreY: number): void {
    const { box } = this;
    if (person.confirmation.add(detection)) this.reporter.confirm(person);
    const forgotten = 1 - Math.exp((person.seenSeconds - detection.timeSeconds) / SIZE_SECONDS);
    const share = Math.max(1 / person.confirmation.count, forgotten);
    person.seenSeconds = detection.timeSeconds;
    box[2] = person.widthPx += share * (detection.box[2] - person.widthPx);
    box[3] = person.heightPx += share * (detection.box[3] - person.heightPx);
    box[0] = centreX - box[2] / 2;
    box[1] = centreY - box[3] / 2;
    this.reporter.add(person, detection, box);
  }
}

export const createJpda: TrackerFactory = (sink, options) => new JpdaTracker(sink, options, 1);

/** The paper's 3F-JPDA (end of section 3). It decides each frame with the next two, and so reports two frames late. */
export const createJpda3: TrackerFactory = (sink, options) => new JpdaTracker(sink, options, 3);
