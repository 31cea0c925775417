import { InputError } from '../../../protocol/input-error.js';
import type { DetectedFrame } from '../../frame.js';
import { cutEnds } from '../border.js';
import { ColourPyramid } from '../colour-pyramid.js';
import {
  CONTINUE_CONFIDENCE,
  Probation,
  PROBATION_PATIENCE_SECONDS,
  START_CONFIDENCE,
} from '../probation.js';
import { type Sighting, SightingReader } from '../sightings.js';
import { heldSince, ReportedTrack, TrackReporter } from '../track-reporter.js';
import type { Tracker, TrackerFactory, TrackerOptions, TrackSink } from '../tracker.js';
import { type KnownPerson, pairGreedily, SparseScorer, type View } from './association.js';
import { PersonBasis } from './basis.js';

/** The paper's choice between accuracy and identity switches. */
const GAMMA = 0.4;
const LAMBDA = 0.1;
const LOST_SECONDS = 2;
/** Someone last seen at the side of the frame has probably left. */
const LOST_AT_BORDER_SECONDS = 0.5;
/** In a person's heights: the detector's jitter, then their speed. */
const REACH_AT_ONCE = 0.4;
const REACH_PER_SECOND = 1.2;
const MAX_LOG_HEIGHT_CHANGE = 0.6;
/** A view that neither looks like a person nor overlaps them is someone else. */
const MAX_RECONSTRUCTION_ERROR = 0.8;
const MIN_OVERLAP = 0.3;
const MAX_BASIS_VIEWS = 40;
const MAX_RIVALS = 6;
const MAX_PEOPLE = 2000;

type SeenView = View & Sighting;

class Person extends ReportedTrack implements KnownPerson {
  readonly basis = new PersonBasis(MAX_BASIS_VIEWS);
  readonly probation = new Probation();

  constructor(public latest: SeenView) {
    super();
  }

  /** How far away the view is, as a share of how far this person can have walked. */
  strainTo(view: Sighting): number {
    const { centreX, centreY, heightPx, timeSeconds } = this.latest;
    const reachPx = heightPx * (REACH_AT_ONCE + REACH_PER_SECOND * (view.timeSeconds - timeSeconds));
    const strain = Math.sqrt((view.centreX - centreX) ** 2 + (view.centreY - centreY) ** 2) / reachPx;
    return strain <= 1 && Math.abs(Math.log(view.heightPx / heightPx)) <= MAX_LOG_HEIGHT_CHANGE
      ? strain
      : Infinity;
  }
}

/** Association by sparse reconstruction, with rules for starting and ending tracks that the paper leaves open. */
class SparseTracker implements Tracker {
  reportedUpToSeconds = -Infinity;
  private readonly reader = new SightingReader(CONTINUE_CONFIDENCE);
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
    const views = this.viewsOf(frame);
    this.reporter.noteFrame(frame);
    this.people = this.people.filter((person) => {
      const gone = this.isGone(person, frame);
      if (gone) this.reporter.end(person);
      return !gone;
    });
    const unclaimed = new Set(views);
    const confirmed = this.people.filter(({ id }) => id > 0);
    const tentative = this.people.filter(({ id }) => id === 0);
    // Apart, because a stray new track's one fresh view would outbid its person's whole basis.
    this.associate(confirmed, unclaimed);
    this.associate(tentative, unclaimed);
    for (const view of unclaimed) {
      if (view.confidence < START_CONFIDENCE || this.people.length === MAX_PEOPLE) continue;
      const person = new Person(view);
      this.people.push(person);
      this.see(person, view, 0);
    }
    this.reportedUpToSeconds = heldSince(this.people, frame.timeSeconds);
  }

  finish(): void {
    for (const person of this.people.splice(0)) this.reporter.end(person);
    this.reportedUpToSeconds = Infinity;
  }

  private associate(people: readonly Person[], unclaimed: Set<SeenView>): void {
    const plausible = [...unclaimed]
      .flatMap((view) => this.scorer.score(view, this.peopleNear(view, people)))
      .filter(
        ({ reconstructionError, overlap }) =>
          reconstructionError <= MAX_RECONSTRUCTION_ERROR || overlap >= MIN_OVERLAP,
      );
    for (const { person, view, error } of pairGreedily(plausible)) {
      unclaimed.delete(view);
      this.see(person, view, error);
    }
  }

  private viewsOf(frame: DetectedFrame): SeenView[] {
    const { image } = frame;
    if (!image) {
      throw new InputError(
        'The "sparse" tracker needs pixels, and this source has detections only. ' +
          'Give it a video, or choose another tracker.',
      );
    }
    return this.reader
      .read(frame)
      .map((sighting) =>
        Object.assign(sighting, { colours: this.pyramid.describe(image, frame, sighting.box) }),
      )
      .filter(({ colours }) => colours.indices.length > 0);
  }

  /** Only those who can have reached the view compete for it, which bounds the basis in a crowd. */
  private peopleNear(view: Sighting, people: readonly Person[]): Person[] {
    return people
      .filter((person) => person.strainTo(view) <= 1)
      .sort((a, b) => a.strainTo(view) - b.strainTo(view))
      .slice(0, MAX_RIVALS);
  }

  private isGone({ id, latest }: Person, frame: DetectedFrame): boolean {
    const { box } = latest;
    const isAtBorder = cutEnds(box[0], box[2], frame.widthPx) !== 0;
    const patienceSeconds =
      id === 0 ? PROBATION_PATIENCE_SECONDS : isAtBorder ? LOST_AT_BORDER_SECONDS : LOST_SECONDS;
    return (
      frame.timeSeconds - latest.timeSeconds > Math.max(patienceSeconds, 1.5 / this.options.framesPerSecond)
    );
  }

  private see(person: Person, view: SeenView, error: number): void {
    person.latest = view;
    person.basis.offer(view.colours, error, view.timeSeconds);
    if (person.probation.add(view)) this.reporter.confirm(person);
    this.reporter.add(person, view, view.box);
  }
}

export const createSparse: TrackerFactory = (sink, options) => new SparseTracker(sink, options);
