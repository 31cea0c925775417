import type { DetectedFrame } from '../../frame.js';
import type { Tracker, TrackerOptions, TrackSink } from '../tracker.js';
import { CameraShake } from './camera-shake.js';
import { exceeds } from './exceeds.js';
import { HindsightReporter } from './hindsight-reporter.js';
import { Matcher } from './matcher.js';
import { OnlineReporter } from './online-reporter.js';
import type { Reporter } from './reporter.js';
import { Reunions } from './reunions.js';
import { Scene } from './scene.js';
import { Sightings } from './sightings.js';
import { MAX_LOST_SECONDS, Track } from './track.js';

/** With hindsight, a new track that may be a lost one is watched for this long before that is decided. */
const REUNION_WAIT_SECONDS = 0.5;

/**
 * Follows people by the odds that a detection is one already known, and not somebody new. A track that
 * cannot be continued with confidence ends: linking can join the pieces, but cannot undo a swap.
 */
export class DefaultTracker implements Tracker {
  reportedUpToSeconds = -Infinity;
  private readonly tracks: Track[] = [];
  private readonly sightings = new Sightings();
  private readonly scene = new Scene();
  private readonly shake = new CameraShake();
  private readonly matcher = new Matcher(this.sightings, this.scene, this.shake);
  private readonly reunions = new Reunions(this.scene, this.shake);
  private readonly reporter: Reporter;
  private previousSeconds = -Infinity;
  private nextId = 1;

  constructor(
    sink: TrackSink,
    private readonly options: TrackerOptions,
  ) {
    this.reporter = options.hindsight ? new HindsightReporter(sink, this.shake) : new OnlineReporter(sink);
  }

  step(frame: DetectedFrame): void {
    const { tracks, scene } = this;
    const sinceSeconds = Math.max(0, frame.timeSeconds - this.previousSeconds);
    // After a long pause nothing is known of anyone, as on the first frame.
    const isOpening = exceeds(sinceSeconds, MAX_LOST_SECONDS);
    const elapsedSeconds = isOpening ? 1 / this.options.framesPerSecond : sinceSeconds;
    if (isOpening) this.endAll();

    this.sightings.read(frame);
    for (const track of tracks) track.predict(elapsedSeconds, scene);
    this.matcher.match(tracks, frame, elapsedSeconds);
    for (const track of tracks) track.move(frame, elapsedSeconds, scene);
    this.startTracks(frame);
    for (const track of tracks) {
      track.review(frame, elapsedSeconds, tracks, scene);
      if (isOpening) track.confirmIfPlain();
    }
    this.nameTracks(frame.timeSeconds - (this.options.hindsight ? REUNION_WAIT_SECONDS : 0));
    this.removeEnded(frame.timeSeconds);
    this.reporter.report(tracks, frame);
    this.previousSeconds = frame.timeSeconds;
  }

  finish(): void {
    this.endAll();
    this.reportedUpToSeconds = Infinity;
  }

  private startTracks(frame: DetectedFrame): void {
    const { sightings, tracks } = this;
    for (let i = 0; i < sightings.count; i++) {
      const sighting = sightings.all[i];
      if (!sightings.isNewPerson(sighting)) continue;
      sighting.taken = true;
      const track = new Track(sighting, frame.timeSeconds, this.scene);
      this.reunions.claimLostTracks(track, sighting, tracks);
      tracks.push(track);
    }
  }

  /** Gives each confirmed track a lost track's id or a new one. One that may be either must be old enough. */
  private nameTracks(bornBySeconds: number): void {
    const { tracks, reunions } = this;
    let isSolved = false;
    for (let place = 0; place < tracks.length; place++) {
      const track = tracks[place];
      if (track.id || !track.isConfirmed) continue;
      let lost: Track | undefined;
      if (reunions.hasOpenClaim(track)) {
        if (exceeds(track.bornAtSeconds, bornBySeconds)) continue;
        if (!isSolved) reunions.solve(tracks);
        isSolved = true;
        lost = reunions.lostTrackOf(place, tracks);
      }
      if (lost) {
        this.reporter.join?.(lost, track);
        track.takeOver(lost);
      } else track.id = this.nextId++;
    }
  }

  private removeEnded(timeSeconds: number): void {
    const { tracks } = this;
    this.reunions.markClaimed(tracks);
    this.reportedUpToSeconds = timeSeconds;
    let kept = 0;
    for (const track of tracks) {
      if (track.isOver && !track.isClaimed) {
        this.reporter.end(track);
        continue;
      }
      tracks[kept++] = track;
      if (!track.id && this.options.hindsight)
        this.reportedUpToSeconds = Math.min(this.reportedUpToSeconds, track.bornAtSeconds);
    }
    if (kept < tracks.length) tracks.length = kept;
  }

  private endAll(): void {
    this.nameTracks(Infinity);
    for (const track of this.tracks.splice(0)) this.reporter.end(track);
  }
}
