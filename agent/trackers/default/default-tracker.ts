import type { DetectedFrame } from '../../frame.js';
import type { Tracker, TrackerOptions, TrackSink } from '../tracker.js';
import { CameraMotion } from './camera-motion.js';
import { SortedDetections } from './detections.js';
import { exceeds } from './exceeds.js';
import { HindsightReporter } from './hindsight-reporter.js';
import { Matcher } from './matcher.js';
import { OnlineReporter } from './online-reporter.js';
import { Recovery } from './recovery.js';
import type { Reporter } from './reporter.js';
import { SceneEstimates } from './scene-estimates.js';
import { Track } from './track.js';
import { TUNING } from './tuning.js';

const { ENDING, RECOVERY } = TUNING;

/**
 * Tracking by detection. Each frame it predicts every track, matches detections by the log-odds that they show a
 * known person, updates, and starts, recovers and ends tracks. When in doubt it ends a track, because linking can
 * join the pieces but cannot undo an identity switch.
 */
export class DefaultTracker implements Tracker {
  reportedUpToSeconds = -Infinity;
  private readonly tracks: Track[] = [];
  private readonly detections = new SortedDetections();
  private readonly scene = new SceneEstimates();
  private readonly camera = new CameraMotion();
  private readonly matcher = new Matcher(this.detections, this.scene, this.camera);
  private readonly recovery = new Recovery(this.scene, this.camera);
  private readonly reporter: Reporter;
  private previousSeconds = -Infinity;
  private nextId = 1;

  constructor(
    sink: TrackSink,
    private readonly options: TrackerOptions,
  ) {
    this.reporter = options.hindsight ? new HindsightReporter(sink, this.camera) : new OnlineReporter(sink);
  }

  step(frame: DetectedFrame): void {
    const { tracks, scene } = this;
    const sinceSeconds = Math.max(0, frame.timeSeconds - this.previousSeconds);
    // After a long pause nothing is known of anyone, as on the first frame.
    const isFirstFrame = exceeds(sinceSeconds, ENDING.maxUnseenSeconds);
    const elapsedSeconds = isFirstFrame ? 1 / this.options.framesPerSecond : sinceSeconds;
    if (isFirstFrame) this.endAll();

    this.detections.read(frame);
    for (const track of tracks) track.predict(elapsedSeconds, scene);
    this.matcher.match(tracks, frame, elapsedSeconds);
    for (const track of tracks) track.update(frame, elapsedSeconds, scene);
    this.startTracks(frame);
    for (const track of tracks) {
      track.review(frame, elapsedSeconds, tracks, scene);
      if (isFirstFrame) track.confirmIfConfident();
    }
    this.assignIds(frame.timeSeconds - (this.options.hindsight ? RECOVERY.waitSeconds : 0));
    this.removeEnded(frame.timeSeconds);
    this.reporter.report(tracks, frame);
    this.previousSeconds = frame.timeSeconds;
  }

  finish(): void {
    this.endAll();
    this.reportedUpToSeconds = Infinity;
  }

  private startTracks(frame: DetectedFrame): void {
    const { detections, tracks } = this;
    for (let i = 0; i < detections.count; i++) {
      const detection = detections.all[i];
      if (!detections.isNewPerson(detection)) continue;
      detection.isMatched = true;
      const track = new Track(detection, frame.timeSeconds, this.scene);
      this.recovery.findCandidates(track, detection, tracks);
      tracks.push(track);
    }
  }

  /**
   * Gives each confirmed track an id; until then its id is 0. A track that may continue a lost one waits for more
   * evidence, unless it began by `startedBySeconds`.
   */
  private assignIds(startedBySeconds: number): void {
    const { tracks, recovery } = this;
    let isSolved = false;
    for (let index = 0; index < tracks.length; index++) {
      const track = tracks[index];
      if (track.id || !track.isConfirmed) continue;
      let lost: Track | undefined;
      if (recovery.hasCandidate(track)) {
        if (exceeds(track.startSeconds, startedBySeconds)) continue;
        if (!isSolved) recovery.solve(tracks);
        isSolved = true;
        lost = recovery.lostTrackOf(index, tracks);
      }
      if (lost) {
        this.reporter.join?.(lost, track);
        track.takeOver(lost);
      } else track.id = this.nextId++;
    }
  }

  private removeEnded(timeSeconds: number): void {
    const { tracks } = this;
    this.recovery.markCandidates(tracks);
    this.reportedUpToSeconds = timeSeconds;
    let kept = 0;
    for (const track of tracks) {
      if (track.hasEnded && !track.isCandidate) {
        this.reporter.end(track);
        continue;
      }
      tracks[kept++] = track;
      if (!track.id && this.options.hindsight)
        this.reportedUpToSeconds = Math.min(this.reportedUpToSeconds, track.startSeconds);
    }
    if (kept < tracks.length) tracks.length = kept;
  }

  private endAll(): void {
    this.assignIds(Infinity);
    for (const track of this.tracks.splice(0)) this.reporter.end(track);
  }
}
