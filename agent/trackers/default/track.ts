import { sharedArea, sharedLength } from '../../../math/box.js';
import type { DetectedFrame } from '../../frame.js';
import { BoxFilter, HEIGHT, X, Y } from './box-filter.js';
import { colourDistance, COLOURS_LENGTH } from './colour-histograms.js';
import { coloursOf, type Detection } from './detections.js';
import { embeddingDistance, TrackEmbedding } from './embeddings.js';
import { exceeds } from './exceeds.js';
import type { SceneEstimates } from './scene-estimates.js';
import { TUNING } from './tuning.js';

const { COLOUR, CONFIRMATION, DETECTIONS, EMBEDDING, ENDING } = TUNING;

/** One person, or what may turn out to be one. Each frame: `predict`, set `detection`, `update`, `review`. */
export class Track {
  /** 0 until it is reported. */
  id = 0;
  isConfirmed = false;
  hasEnded = false;
  /** The lost tracks that this new one may continue. */
  readonly candidates: RecoveryCandidate[] = [];
  /** A new track may continue this one, so it is kept even if it has ended. */
  isCandidate = false;
  readonly filter: BoxFilter;
  /** The filter's box: left, top, width and height. */
  readonly box = new Float64Array(4);
  /** This frame's match. */
  detection: Detection | undefined;
  lastSeenSeconds: number;
  colours: Float32Array | undefined = undefined;
  readonly embedding = new TrackEmbedding();
  private lastConfidentSeconds: number;
  private wasSeenLastFrame = false;
  private readonly startXPx: number;
  private readonly startYPx: number;
  private confidenceSum = 0;
  private detectionCount = 0;
  /** Seconds in clear view, each weighted by how far the detection's confidence was above `highConfidence`. */
  private score = 0;
  /** Log-odds times seconds in clear view, summed, that the embeddings have lately been somebody else's. */
  private doubtSeconds = 0;
  /** The time in clear view that `colours` is the mean of. */
  private colourSeconds = 0;

  constructor(
    detection: Detection,
    public startSeconds: number,
    scene: SceneEstimates,
  ) {
    this.filter = new BoxFilter(detection, scene);
    this.filter.writeBox(this.box);
    this.detection = detection;
    this.startXPx = this.filter.state[X];
    this.startYPx = this.filter.state[Y];
    this.lastSeenSeconds = startSeconds;
    this.lastConfidentSeconds = startSeconds;
  }

  predict(elapsedSeconds: number, scene: SceneEstimates): void {
    this.wasSeenLastFrame = this.detection !== undefined;
    this.detection = undefined;
    this.filter.predict(elapsedSeconds, scene);
  }

  update(frame: DetectedFrame, elapsedSeconds: number, scene: SceneEstimates): void {
    const { filter, detection } = this;
    if (detection) {
      filter.compare(detection, scene);
      if (this.isConfirmed && this.wasSeenLastFrame) scene.learnMotion(filter, detection);
      filter.update(detection);
      this.lastSeenSeconds = frame.timeSeconds;
      if (detection.confidence >= DETECTIONS.highConfidence) this.lastConfidentSeconds = frame.timeSeconds;
    } else filter.coast(elapsedSeconds);
    filter.writeBox(this.box);
  }

  /** Once every track is updated: takes in the detection's score and colours, and confirms or ends this track. */
  review(
    frame: DetectedFrame,
    elapsedSeconds: number,
    tracks: readonly Track[],
    scene: SceneEstimates,
  ): void {
    const { detection } = this;
    if (detection && (frame.image || detection.embedding || !this.isConfirmed)) {
      const seconds = Math.min(CONFIRMATION.maxDetectionSeconds, elapsedSeconds);
      const visibility = this.visibilityOf(detection, tracks);
      this.score += seconds * visibility * (detection.confidence - DETECTIONS.highConfidence);
      this.confidenceSum += detection.confidence;
      this.detectionCount++;
      this.isConfirmed ||=
        this.score >= CONFIRMATION.confirmScoreSeconds &&
        this.lastSeenSeconds > this.startSeconds &&
        !(frame.image && this.mayBeFixture());
      const weight = Math.max(COLOUR.occludedWeight, visibility) * (detection.cutX ? COLOUR.cutWeight : 1);
      if (detection.embedding)
        this.reviewEmbedding(
          detection.embedding,
          seconds * visibility,
          seconds * weight * detection.confidence,
          tracks,
          scene,
        );
      const colours = coloursOf(detection, frame);
      if (colours) {
        if (this.colours && this.id) scene.learnColourDistance(colourDistance(this.colours, colours));
        this.learnColours(colours, seconds * weight * detection.confidence);
      }
    }
    this.hasEnded ||= this.isConfirmed ? this.id !== 0 && this.isGone(frame) : this.isFalse(frame);
  }

  /** For the first frame: whoever is clearly there already need not wait to be confirmed. */
  confirmIfConfident(): void {
    if (this.detection && this.detection.confidence > CONFIRMATION.firstFrameConfidence)
      this.isConfirmed = true;
  }

  /** Carries on under the id of `lost`, which ends with no report. */
  takeOver(lost: Track): void {
    this.id = lost.id;
    this.startSeconds = lost.startSeconds;
    if (lost.colours)
      this.learnColours(
        lost.colours,
        Math.min(lost.colourSeconds, COLOUR.memorySeconds * COLOUR.inheritedShare),
      );
    if (lost.embedding.values)
      this.embedding.add(lost.embedding.values, COLOUR.inheritedShare * lost.embedding.clearSeconds);
    lost.id = 0;
    lost.isConfirmed = false;
    lost.hasEnded = true;
  }

  /** A sign or a tripod passes for a person, but never a sure one, and it does not move. */
  private mayBeFixture(): boolean {
    const { state } = this.filter;
    const movedPx = Math.hypot(state[X] - this.startXPx, state[Y] - this.startYPx);
    return (
      movedPx < CONFIRMATION.movedHeights * state[HEIGHT] &&
      this.confidenceSum < CONFIRMATION.standingConfidence * this.detectionCount
    );
  }

  /** From 1 in the open, down to 0 as confirmed tracks cover the box. Most false boxes lie across two real people. */
  private visibilityOf({ box }: Detection, tracks: readonly Track[]): number {
    let coveredArea = 0;
    for (const other of tracks) {
      if (other !== this && other.isConfirmed)
        coveredArea +=
          (other.detection ? 1 : CONFIRMATION.unseenOccluderShare) * sharedArea(box, 0, other.box, 0);
    }
    return Math.max(0, 1 - coveredArea / CONFIRMATION.fullyOccludedShare / (box[2] * box[3]));
  }

  /** `seconds` is the time in clear view that these colours stand for. */
  private learnColours(colours: Float32Array, seconds: number): void {
    if (seconds === 0) return;
    this.colours ??= new Float32Array(COLOURS_LENGTH);
    this.colourSeconds = Math.min(COLOUR.memorySeconds, this.colourSeconds + seconds);
    const share = seconds / this.colourSeconds;
    for (let i = 0; i < COLOURS_LENGTH; i++) this.colours[i] += share * (colours[i] - this.colours[i]);
  }

  /**
   * A box can pass from one person to another with no jump, as when one leaves just where another enters. No single
   * embedding outweighs that, but a run of strange ones ends the track.
   */
  private reviewEmbedding(
    vector: Float32Array,
    clearSeconds: number,
    learntSeconds: number,
    tracks: readonly Track[],
    { embeddings }: SceneEstimates,
  ): void {
    if (this.id) {
      const distance = embeddingDistance(this.embedding.values, vector);
      const logOdds = embeddings.logOdds(distance);
      // It takes at least two, whatever the frame rate.
      const doubtSeconds = Math.min(-logOdds * clearSeconds, 0.9 * EMBEDDING.maxDoubtSeconds);
      this.doubtSeconds = Math.max(0, this.doubtSeconds + doubtSeconds);
      this.hasEnded ||= this.doubtSeconds > EMBEDDING.maxDoubtSeconds;
      embeddings.same.add(distance);
      // Whoever else is seen in this frame is surely another person. One of them is sample enough.
      const other = tracks.find((track) => track.id > this.id && track.detection);
      embeddings.other.add(embeddingDistance(other?.embedding.values, vector));
    }
    this.embedding.add(vector, learntSeconds);
  }

  /** Whether an unconfirmed track is to be deleted. */
  private isFalse({ timeSeconds }: DetectedFrame): boolean {
    return (
      exceeds(timeSeconds - this.lastSeenSeconds, CONFIRMATION.maxUnseenSeconds) ||
      exceeds(timeSeconds - this.startSeconds, CONFIRMATION.maxAgeSeconds)
    );
  }

  /** Whether a confirmed track is to end. */
  private isGone({ timeSeconds, widthPx, heightPx }: DetectedFrame): boolean {
    if (exceeds(timeSeconds - this.lastConfidentSeconds, ENDING.maxLowConfidenceSeconds)) return true;
    if (this.detection) return false;
    const unseenSeconds = timeSeconds - this.lastSeenSeconds;
    // Someone who was seen only briefly is not awaited for long.
    const seenSeconds = this.lastSeenSeconds - this.startSeconds;
    const allowedSeconds = ENDING.youngUnseenSeconds + ENDING.unseenPerSeenFactor * seenSeconds;
    if (exceeds(unseenSeconds, Math.min(ENDING.maxUnseenSeconds, allowedSeconds))) return true;
    const { box } = this;
    const areaInside = sharedLength(box[0], box[2], 0, widthPx) * sharedLength(box[1], box[3], 0, heightPx);
    const leastShare = exceeds(unseenSeconds, ENDING.leavingSeconds)
      ? ENDING.leavingShare
      : ENDING.outsideShare;
    return areaInside < leastShare * box[2] * box[3];
  }
}

/** A lost track that a new one may continue. See recovery.ts. */
export interface RecoveryCandidate {
  lost: Track;
  lostAtSeconds: number;
  /** From where and when the new track appeared. */
  logOdds: number;
  /** The velocity that would have taken the lost track there, in pixels a second. */
  velocityX: Gaussian;
  velocityY: Gaussian;
}

export interface Gaussian {
  mean: number;
  variance: number;
}
