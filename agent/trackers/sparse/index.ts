import { InputError } from '../../../protocol/input-error.js';
import type { DetectedFrame } from '../../frame.js';
import { cutEnds } from '../border.js';
import { ColourPyramid } from '../colour-pyramid.js';
import { type Sighting, SightingReader } from '../sightings.js';
import { ReportedTrack, TrackReporter } from '../track-reporter.js';
import type { Tracker, TrackerFactory, TrackerOptions, TrackSink } from '../tracker.js';
import { type KnownPerson, pairGreedily, SparseScorer, type View } from './association.js';
import { PersonBasis } from './basis.js';

export const S = {
  gamma: 0.4,
  min: 0.4,
  start: 0.5,
  lost: 3,
  border: 0.5,
  tentative: 0.3,
  confirm: 0.5,
  reach0: 0.4,
  speed: 1.2,
  eps: 0.6,
  overlap: 0.3,
  size: 0.4,
  views: 40,
  meanConf: 0.6,
};
const MAX_RIVALS = 6;
const MAX_PEOPLE = 2000;

type SeenView = View & Sighting;

class Person extends ReportedTrack implements KnownPerson {
  readonly basis = new PersonBasis(S.views);
  readonly firstSeconds: number;
  hits = 0;
  totalConfidence = 0;

  constructor(public latest: SeenView) {
    super();
    this.firstSeconds = latest.timeSeconds;
  }

  /** How far away the view is, as a share of how far this person can have walked. */
  strainTo(view: Sighting): number {
    const { centreX, centreY, heightPx, timeSeconds } = this.latest;
    const reachPx = heightPx * (S.reach0 + S.speed * (view.timeSeconds - timeSeconds));
    const strain = Math.sqrt((view.centreX - centreX) ** 2 + (view.centreY - centreY) ** 2) / reachPx;
    return strain <= 1 && Math.abs(Math.log(view.heightPx / heightPx)) <= S.size ? strain : Infinity;
  }
}

/** Association by sparse reconstruction, with rules for starting and ending tracks that the paper leaves open. */
class SparseTracker implements Tracker {
  reportedUpToSeconds = -Infinity;
  private readonly reader = new SightingReader(S.min);
  private readonly pyramid = new ColourPyramid();
  private readonly scorer = new SparseScorer(S.gamma);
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
    const plausible = views
      .flatMap((view) => this.scorer.score(view, this.peopleNear(view)))
      .filter(({ reconstructionError, overlap }) => reconstructionError <= S.eps || overlap >= S.overlap);
    const unclaimed = new Set(views);
    for (const { person, view, error } of pairGreedily(plausible)) {
      unclaimed.delete(view);
      this.see(person, view, error);
    }
    for (const view of unclaimed) {
      if (view.confidence < S.start || this.people.length === MAX_PEOPLE) continue;
      const person = new Person(view);
      this.people.push(person);
      this.see(person, view, 0);
    }
    this.reportedUpToSeconds = this.people.reduce(
      (earliest, { held }) => Math.min(earliest, held[0]?.timeSeconds ?? Infinity),
      frame.timeSeconds,
    );
  }

  finish(): void {
    for (const person of this.people.splice(0)) this.reporter.end(person);
    this.reportedUpToSeconds = Infinity;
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
      .map((sighting) => ({ ...sighting, colours: this.pyramid.describe(image, frame, sighting.box) }))
      .filter(({ colours }) => colours.indices.length > 0);
  }

  /** Only those who can have reached the view compete for it, which bounds the basis in a crowd. */
  private peopleNear(view: Sighting): Person[] {
    return this.people
      .filter((person) => person.strainTo(view) <= 1)
      .sort((a, b) => a.strainTo(view) - b.strainTo(view))
      .slice(0, MAX_RIVALS);
  }

  private isGone({ id, latest }: Person, frame: DetectedFrame): boolean {
    const { box } = latest;
    const isAtBorder = cutEnds(box[0], box[2], frame.widthPx) !== 0;
    const patienceSeconds = id === 0 ? S.tentative : isAtBorder ? S.border : S.lost;
    return (
      frame.timeSeconds - latest.timeSeconds > Math.max(patienceSeconds, 1.5 / this.options.framesPerSecond)
    );
  }

  private see(person: Person, view: SeenView, error: number): void {
    person.latest = view;
    person.hits++;
    person.totalConfidence += view.confidence;
    person.basis.offer(view.colours, error, view.timeSeconds);
    if (
      view.timeSeconds - person.firstSeconds >= S.confirm &&
      person.hits >= 3 &&
      person.totalConfidence >= S.meanConf * person.hits
    )
      this.reporter.confirm(person);
    this.reporter.add(person, view, view.box);
  }
}

export const createSparse: TrackerFactory = (sink, options) => new SparseTracker(sink, options);
