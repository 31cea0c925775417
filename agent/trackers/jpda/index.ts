import type { DetectedFrame } from '../../frame.js';
import {
  CONTINUE_CONFIDENCE,
  Probation,
  PROBATION_PATIENCE_SECONDS,
  START_CONFIDENCE,
} from '../probation.js';
import { type Sighting, SightingReader } from '../sightings.js';
import { heldSince, type Moment, ReportedTrack, TrackReporter } from '../track-reporter.js';
import type { Tracker, TrackerFactory, TrackerOptions, TrackSink } from '../tracker.js';
import { JpdaFilter, MISSED } from './filter.js';
import { PEDESTRIANS, type Target } from './model.js';
import { Motion } from './motion.js';

/** The paper's T_d. */
const LOST_SECONDS = 3;
/** How fast a new target may be moving, as a standard deviation. */
const START_HEIGHTS_PER_SECOND = 1;
/** The filter follows centres. Sizes are averaged over about this long. */
const SIZE_SECONDS = 0.4;
const MAX_TARGETS = 2000;

interface FrameScan extends Moment {
  widthPx: number;
  heightPx: number;
  measurements: Sighting[];
}

class Person extends ReportedTrack implements Target {
  readonly motion = new Motion();
  readonly probation = new Probation();
  timeSeconds: number;
  seenSeconds: number;
  isMissed = false;
  widthPx: number;
  heightPx: number;

  constructor({ timeSeconds, centreX, centreY, box }: Sighting) {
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

/** The JPDA filter with the paper's rules for starting and ending tracks. */
class JpdaTracker implements Tracker {
  reportedUpToSeconds = -Infinity;
  private readonly filter = new JpdaFilter(PEDESTRIANS);
  private readonly reader = new SightingReader(CONTINUE_CONFIDENCE);
  private readonly reporter: TrackReporter;
  /** The frame to be decided next, then those that it waits for. */
  private readonly scans: FrameScan[] = [];
  private readonly box = new Float64Array(4);
  private people: Person[] = [];

  constructor(
    sink: TrackSink,
    private readonly options: TrackerOptions,
    private readonly framesWeighed: number,
  ) {
    this.reporter = new TrackReporter(sink, options.hindsight);
  }

  step(frame: DetectedFrame): void {
    const { frameNumber, timeSeconds, widthPx, heightPx } = frame;
    this.reporter.noteFrame(frame);
    this.scans.push({ frameNumber, timeSeconds, widthPx, heightPx, measurements: this.reader.read(frame) });
    if (this.scans.length === this.framesWeighed) this.decideOldestScan();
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
      this.see(person, scan.measurements[likeliest[index]], position[2 * index], position[2 * index + 1]);
    });
    scan.measurements.forEach((sighting, index) => {
      if (filter.claimed[index] >= 0.5 || sighting.confidence < START_CONFIDENCE) return;
      if (this.people.length === MAX_TARGETS) return;
      const person = new Person(sighting);
      this.people.push(person);
      this.see(person, sighting, sighting.centreX, sighting.centreY);
    });
    this.scans.shift();
  }

  private isGone(person: Person, scan: FrameScan): boolean {
    const unseenSeconds = scan.timeSeconds - person.seenSeconds;
    if (unseenSeconds > Math.max(LOST_SECONDS, 1.5 / this.options.framesPerSecond)) return true;
    if (!person.isMissed) return false;
    const [x, y] = person.motion.mean;
    const isOutside = x < 0 || y < 0 || x > scan.widthPx || y > scan.heightPx;
    return isOutside || (person.id === 0 && unseenSeconds > PROBATION_PATIENCE_SECONDS);
  }

  private see(person: Person, sighting: Sighting, centreX: number, centreY: number): void {
    const { box } = this;
    if (person.probation.add(sighting)) this.reporter.confirm(person);
    const forgotten = 1 - Math.exp((person.seenSeconds - sighting.timeSeconds) / SIZE_SECONDS);
    const share = Math.max(1 / person.probation.count, forgotten);
    person.seenSeconds = sighting.timeSeconds;
    box[2] = person.widthPx += share * (sighting.box[2] - person.widthPx);
    box[3] = person.heightPx += share * (sighting.box[3] - person.heightPx);
    box[0] = centreX - box[2] / 2;
    box[1] = centreY - box[3] / 2;
    this.reporter.add(person, sighting, box);
  }
}

export const createJpda: TrackerFactory = (sink, options) => new JpdaTracker(sink, options, 1);

/** Weighs each frame together with the next two, and so reports two frames late. */
export const createJpda3: TrackerFactory = (sink, options) => new JpdaTracker(sink, options, 3);
