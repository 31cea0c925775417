// The tracker `sparse`: Bagdanov et al., "Multi-Target Data Association using Sparse Reconstruction". Sections and
// equations in this folder are that paper's. It assumes perfect detections and known people (section 3.3), so the
// rules here for starting and ending tracks are ours. The paper's "observation" is our detection.
import { InputError } from '../../../protocol/input-error.js';
import type { DetectedFrame } from '../../frame.js';
import { cutSides } from '../border.js';
import { ColourPyramid } from '../colour-pyramid.js';
import {
  CONTINUE_CONFIDENCE,
  Confirmation,
  UNCONFIRMED_UNSEEN_SECONDS,
  START_CONFIDENCE,
} from '../confirmation.js';
import { type Detection, DetectionReader } from '../detection-reader.js';
import { heldSince, ReportedTrack, TrackReporter } from '../track-reporter.js';
import type { Tracker, TrackerFactory, TrackerOptions, TrackSink } from '../tracker.js';
import { type KnownPerson, pairGreedily, SparseScorer, type DescribedBox } from './association.js';
import { PersonBasis } from './basis.js';

/** γ of equation 9 and λ of equation 6, as section 4.2 chooses them. */
const GAMMA = 0.4;
const LAMBDA = 0.1;
const LOST_SECONDS = 2;
/** Someone last seen at the side of the frame has probably left. */
const LOST_AT_BORDER_SECONDS = 0.5;
/** A person can reach as far as the detector's jitter, plus their speed times the time unseen. */
const JITTER_HEIGHTS = 0.4;
const MAX_HEIGHTS_PER_SECOND = 1.2;
const MAX_LOG_HEIGHT_CHANGE = 0.6;
/** A detection that neither looks like a person nor overlaps them is someone else. */
const MAX_RECONSTRUCTION_ERROR = 0.8;
const MIN_OVERLAP = 0.3;
const MAX_BASIS_FEATURES = 40;
const MAX_CANDIDATES = 6;
const MAX_PEOPLE = 2000;

type DescribedDetection = DescribedBox & Detection;

class Person extends ReportedTrack implements KnownPerson {
  readonly basis = new PersonBasis(MAX_BASIS_FEATURES);
  readonly confirmation = new Confirmation();

  constructor(public latest: DescribedDetection) {
    super();
  }

  /** How far away the detection is, as a share of how far this person can have walked. */
  relativeDistanceTo(detection: Detection): number {
    const { centreX, centreY, heightPx, timeSeconds } = this.latest;
    const reachPx =
      heightPx * (JITTER_HEIGHTS + MAX_HEIGHTS_PER_SECOND * (detection.timeSeconds - timeSeconds));
    const distance =
      Math.sqrt((detection.centreX - centreX) ** 2 + (detection.centreY - centreY) ** 2) / reachPx;
    return distance <= 1 && Math.abs(Math.log(detection.heightPx / heightPx)) <= MAX_LOG_HEIGHT_CHANGE
      ? distance
      : Infinity;
  }
}

class SparseTracker implements Tracker {
  reportedUpToSeconds = -Infinity;
  private readonly reader = new DetectionReader(CONTINUE_CONFIDENCE);
  private readonly pyramid = new ColourPyramid();
  private readonly scorer = new SparseScorer(GAMMA, LAMBDA);
  private readonly reporter: TrackReporter;
  private people: Person[] = [];

  constructor(
    sink: TrackSink,
    private readonly options: TrackerOptions,
  ) {
    this.reporter = new TrackReporter(sink, options.hindsight);
  }

  step(frame: DetectedFrame): void {
    const detections = this.describeDetections(frame);
    this.reporter.noteFrame(frame);
    this.people = this.people.filter((person) => {
      const gone = this.isGone(person, frame);
      if (gone) this.reporter.end(person);
      return !gone;
    });
    const unmatched = new Set(detections);
    const confirmed = this.people.filter(({ id }) => id > 0);
    const unconfirmed = this.people.filter(({ id }) => id === 0);
    // Confirmed tracks choose first. Otherwise a duplicate track, whose one feature is the newest, would win.
    this.associate(confirmed, unmatched);
    this.associate(unconfirmed, unmatched);
    for (const detection of unmatched) {
      if (detection.confidence < START_CONFIDENCE || this.people.length === MAX_PEOPLE) continue;
      const person = new Person(detection);
      this.people.push(person);
      this.addDetection(person, detection, 0);
    }
    this.reportedUpToSeconds = heldSince(this.people, frame.timeSeconds);
  }

  finish(): void {
    for (const person of this.people.splice(0)) this.reporter.end(person);
    this.reportedUpToSeconds = Infinity;
  }

  private associate(people: readonly Person[], unmatched: Set<DescribedDetection>): void {
    const plausible = [...unmatched]
      .flatMap((detection) => this.scorer.score(detection, this.peopleNear(detection, people)))
      .filter(
        ({ reconstructionError, overlap }) =>
          reconstructionError <= MAX_RECONSTRUCTION_ERROR || overlap >= MIN_OVERLAP,
      );
    for (const { person, detection, error } of pairGreedily(plausible)) {
      unmatched.delete(detection);
      this.addDetection(person, detection, error);
    }
  }

  private describeDetections(frame: DetectedFrame): DescribedDetection[] {
    const { image } = frame;
    if (!image) {
      throw new InputError(
        'The "sparse" tracker needs pixels, and this source has detections only. ' +
          'Give it a video, or choose another tracker.',
      );
    }
    return this.reader
      .read(frame)
      .map((detection) =>
        Object.assign(detection, { colours: this.pyramid.describe(image, frame, detection.box) }),
      )
      .filter(({ colours }) => colours.indices.length > 0);
  }

  /** The paper's basis holds everyone. Ours holds the nearest who can have walked there, to bound it in a crowd. */
  private peopleNear(detection: Detection, people: readonly Person[]): Person[] {
    return people
      .filter((person) => person.relativeDistanceTo(detection) <= 1)
      .sort((a, b) => a.relativeDistanceTo(detection) - b.relativeDistanceTo(detection))
      .slice(0, MAX_CANDIDATES);
  }

  private isGone({ id, latest }: Person, frame: DetectedFrame): boolean {
    const { box } = latest;
    const isAtBorder = cutSides(box[0], box[2], frame.widthPx) !== 0;
    const allowedSeconds =
      id === 0 ? UNCONFIRMED_UNSEEN_SECONDS : isAtBorder ? LOST_AT_BORDER_SECONDS : LOST_SECONDS;
    return (
      frame.timeSeconds - latest.timeSeconds > Math.max(allowedSeconds, 1.5 / this.options.framesPerSecond)
    );
  }

  private addDetection(person: Person, detection: DescribedDetection, error: number): void {
    person.latest = detection;
    person.basis.offer(detection.colours, error, detection.timeSeconds);
    if (person.confirmation.add(detection)) this.reporter.confirm(person);
    this.reporter.add(person, detection, detection.box);
  }
}

export const createSparse: TrackerFactory = (sink, options) => new SparseTracker(sink, options);
