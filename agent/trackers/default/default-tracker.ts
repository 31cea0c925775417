import { sharedArea, sharedLength } from '../../../math/box.js';
import type { DetectedFrame } from '../../frame.js';
import type { Tracker, TrackerOptions, TrackSink } from '../tracker.js';
import { colourDistance } from './colours.js';
import { HindsightReporter } from './hindsight-reporter.js';
import { Matcher } from './matcher.js';
import { OnlineReporter } from './online-reporter.js';
import type { Reporter } from './reporter.js';
import { Scene } from './scene.js';
import { SETTINGS as S } from './settings.js';
import { coloursOf, Sightings, type Sighting } from './sightings.js';
import { Track } from './track.js';

export class DefaultTracker implements Tracker {
  reportedUpToSeconds = -Infinity;
  private readonly tracks: Track[] = [];
  private readonly sightings = new Sightings();
  private readonly scene = new Scene();
  private readonly matcher = new Matcher(this.sightings, this.scene);
  private readonly reporter: Reporter;
  private previousSeconds = -Infinity;
  private frameSeconds: number;
  private nextId = 1;

  constructor(
    sink: TrackSink,
    private readonly options: TrackerOptions,
  ) {
    this.reporter = options.hindsight ? new HindsightReporter(sink) : new OnlineReporter(sink);
    this.frameSeconds = 1 / options.framesPerSecond;
  }

  step(frame: DetectedFrame): void {
    const { tracks, sightings } = this;
    const elapsedSeconds = Math.max(0, frame.timeSeconds - this.previousSeconds);
    sightings.read(frame);
    for (const track of tracks) {
      track.sighting = undefined;
      track.motion.predict(elapsedSeconds, this.scene);
    }
    this.matcher.match(tracks, frame, elapsedSeconds);
    for (const track of tracks) {
      if (track.sighting) this.follow(track, track.sighting);
      else track.motion.coast(elapsedSeconds);
      track.motion.writeBox(track.box);
    }
    for (let i = 0; i < sightings.count; i++) {
      const sighting = sightings.all[i];
      if (!sighting.taken && sighting.confidence >= S.birth && !this.isDuplicate(sighting)) {
        tracks.push(new Track(sighting, frame.timeSeconds, this.scene));
      }
    }
    let kept = 0;
    this.reportedUpToSeconds = frame.timeSeconds;
    for (const track of tracks) if (track.sighting) this.credit(track, track.sighting, frame);
    for (const track of tracks) {
      if (this.isOver(track, frame)) {
        this.reporter.end(track);
        continue;
      }
      tracks[kept++] = track;
      if (!track.id && this.options.hindsight)
        this.reportedUpToSeconds = Math.min(this.reportedUpToSeconds, track.bornAtSeconds);
    }
    tracks.length = kept;
    this.reporter.report(tracks, frame);
    this.previousSeconds = frame.timeSeconds;
  }

  finish(): void {
    for (const track of this.tracks.splice(0)) this.reporter.end(track);
    this.reportedUpToSeconds = Infinity;
  }

  private follow(track: Track, sighting: Sighting): void {
    track.motion.compare(sighting, this.scene);
    if (track.id && track.seenAtSeconds === this.previousSeconds) this.scene.learnMotion(track, sighting);
    track.motion.update(sighting);
  }

  private credit(track: Track, sighting: Sighting, frame: DetectedFrame): void {
    const seconds = Math.min(0.15, this.frameSeconds);
    track.seenAtSeconds = frame.timeSeconds;
    if (sighting.confidence >= S.sure) track.sureAtSeconds = frame.timeSeconds;
    track.sightingCount++;
    const colours = coloursOf(sighting, frame);
    let hidden = 0;
    if (colours || !track.id)
      for (const other of this.tracks) {
        if (other !== track && other.id)
          hidden += sharedArea(sighting.box, 0, other.box, 0) / (sighting.box[2] * sighting.box[3]);
      }
    track.evidence +=
      seconds *
      (sighting.confidence - S.evidenceZero) *
      (1 - S.crowdedEvidence * Math.min(1, 2 * hidden)) *
      (sighting.cutAcross ? S.cutEvidence : 1);
    const isOpening = this.previousSeconds === -Infinity && sighting.confidence > 0.9;
    if (!track.id && (isOpening || (track.sightingCount >= S.instant && track.evidence >= S.evidenceNeeded)))
      track.id = this.nextId++;
    if (!colours) return;
    const clearness = Math.max(0.02, 1 - 2 * hidden);
    if (track.colours && track.id) this.scene.learnColourDistance(colourDistance(track.colours, colours));
    track.learnColours(colours, seconds * clearness * sighting.confidence * (sighting.cutAcross ? 0.3 : 1));
  }

  private isDuplicate({ box }: Sighting): boolean {
    const area = box[2] * box[3];
    for (const { sighting } of this.tracks) {
      if (!sighting) continue;
      const shared = sharedArea(box, 0, sighting.box, 0);
      if (shared === 0) continue;
      const otherArea = sighting.box[2] * sighting.box[3];
      if (
        shared > S.birthOverlap * (area + otherArea - shared) ||
        shared > S.birthInside * Math.min(area, otherArea)
      )
        return true;
    }
    return false;
  }

  private isOver(track: Track, frame: DetectedFrame): boolean {
    const { box } = track;
    const lostSeconds = frame.timeSeconds - track.seenAtSeconds;
    if (!track.id)
      return (
        lostSeconds > S.tentativeSeconds ||
        track.evidence < -S.evidenceLeast ||
        frame.timeSeconds - track.bornAtSeconds > 2
      );
    if (frame.timeSeconds - track.sureAtSeconds > S.lostSeconds + S.doubtSeconds) return true;
    if (track.sighting) return false;
    if (
      lostSeconds >
      Math.min(S.lostSeconds, S.lostBase + S.lostPerSeen * (track.seenAtSeconds - track.bornAtSeconds))
    )
      return true;
    const inside =
      (sharedLength(box[0], box[2], 0, frame.widthPx) * sharedLength(box[1], box[3], 0, frame.heightPx)) /
      (box[2] * box[3]);
    return inside < 0.1 || (inside < S.leaveInside && lostSeconds > S.leaveSeconds);
  }
}
