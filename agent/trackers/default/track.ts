import { sharedArea, sharedLength } from '../../../math/box.js';
import type { DetectedFrame } from '../../frame.js';
import { colourDistance, COLOURS_LENGTH } from './colours.js';
import { exceeds } from './exceeds.js';
import { Motion } from './motion.js';
import type { Claim } from './reunions.js';
import type { Scene } from './scene.js';
import { coloursOf, SURE_CONFIDENCE, type Sighting } from './sightings.js';

/** A new track is confirmed by this much evidence, and dropped below the second figure. */
const CONFIRMING_EVIDENCE = 0.035;
const REFUTING_EVIDENCE = -0.01;
/** At a low frame rate, one sighting still counts for no more than this. */
const MAX_SIGHTING_SECONDS = 0.15;
const PLAIN_CONFIDENCE = 0.9;
const MAX_UNCONFIRMED_SECONDS = 2;
const MAX_UNCONFIRMED_LOST_SECONDS = 0.2;

export const MAX_LOST_SECONDS = 3;
/** Doubtful sightings alone keep a track for no longer than this. */
const MAX_DOUBTED_SECONDS = 5;
/** Someone who vanishes with less than this share of their box in the frame has walked out of it. */
const LEAVING_SHARE = 0.75;
const LEAVING_SECONDS = 0.3;
const GONE_SHARE = 0.1;

const COLOUR_MEMORY_SECONDS = 2;
const CUT_VIEW_WEIGHT = 0.3;
const HIDDEN_VIEW_WEIGHT = 0.02;

/** One person, or what may turn out to be one. Each frame: `predict`, set `sighting`, `move`, `review`. */
export class Track {
  /** 0 until it is reported. */
  id = 0;
  isConfirmed = false;
  isOver = false;
  /** The lost tracks that this new one may continue. */
  readonly claims: Claim[] = [];
  /** A new track may continue this one, so it is kept even if it is over. */
  isClaimed = false;
  readonly motion: Motion;
  /** The filter's box: left, top, width and height. */
  readonly box = new Float64Array(4);
  /** This frame's match. */
  sighting: Sighting | undefined;
  seenAtSeconds: number;
  colours: Float32Array | undefined = undefined;
  private sureAtSeconds: number;
  private wasSeenLastFrame = false;
  /** Seconds in clear view, weighted by how far the detector's confidence was above doubt. */
  private evidence = 0;
  private colourSeconds = 0;

  constructor(
    sighting: Sighting,
    public bornAtSeconds: number,
    scene: Scene,
  ) {
    this.motion = new Motion(sighting, scene);
    this.motion.writeBox(this.box);
    this.sighting = sighting;
    this.seenAtSeconds = bornAtSeconds;
    this.sureAtSeconds = bornAtSeconds;
  }

  predict(elapsedSeconds: number, scene: Scene): void {
    this.wasSeenLastFrame = this.sighting !== undefined;
    this.sighting = undefined;
    this.motion.predict(elapsedSeconds, scene);
  }

  move(frame: DetectedFrame, elapsedSeconds: number, scene: Scene): void {
    const { motion, sighting } = this;
    if (sighting) {
      motion.compare(sighting, scene);
      if (this.isConfirmed && this.wasSeenLastFrame) scene.learnMotion(motion, sighting);
      motion.update(sighting);
      this.seenAtSeconds = frame.timeSeconds;
      if (sighting.confidence >= SURE_CONFIDENCE) this.sureAtSeconds = frame.timeSeconds;
    } else motion.coast(elapsedSeconds);
    motion.writeBox(this.box);
  }

  /** Once every track has moved: weighs the sighting, and decides whether this is confirmed, or over. */
  review(frame: DetectedFrame, elapsedSeconds: number, tracks: readonly Track[], scene: Scene): void {
    const { sighting } = this;
    if (sighting && (frame.image || !this.isConfirmed)) {
      const seconds = Math.min(MAX_SIGHTING_SECONDS, elapsedSeconds);
      const clearness = this.clearnessOf(sighting, tracks);
      this.evidence += seconds * clearness * (sighting.confidence - SURE_CONFIDENCE);
      this.isConfirmed ||= this.evidence >= CONFIRMING_EVIDENCE && this.seenAtSeconds > this.bornAtSeconds;
      const colours = coloursOf(sighting, frame);
      if (colours) {
        if (this.colours && this.id) scene.learnColourDistance(colourDistance(this.colours, colours));
        const weight = Math.max(HIDDEN_VIEW_WEIGHT, clearness) * (sighting.cutAcross ? CUT_VIEW_WEIGHT : 1);
        this.learnColours(colours, seconds * weight * sighting.confidence);
      }
    }
    this.isOver ||= this.isConfirmed ? this.id !== 0 && this.isGone(frame) : this.isRefuted(frame);
  }

  /** Whoever is plainly there when the source opens did not just arrive, and need not wait. */
  confirmIfPlain(): void {
    if (this.sighting && this.sighting.confidence > PLAIN_CONFIDENCE) this.isConfirmed = true;
  }

  /** Carries on under the id of `lost`, which ends with no report. */
  takeOver(lost: Track): void {
    this.id = lost.id;
    this.bornAtSeconds = lost.bornAtSeconds;
    if (lost.colours)
      this.learnColours(lost.colours, Math.min(lost.colourSeconds, COLOUR_MEMORY_SECONDS / 2));
    lost.id = 0;
    lost.isConfirmed = false;
    lost.isOver = true;
  }

  /** From 1, down to 0 where known people cover half of it. Most false boxes lie across two real people. */
  private clearnessOf({ box }: Sighting, tracks: readonly Track[]): number {
    let coveredArea = 0;
    for (const other of tracks) {
      if (other !== this && other.isConfirmed)
        coveredArea += (other.sighting ? 1 : 0.5) * sharedArea(box, 0, other.box, 0);
    }
    return Math.max(0, 1 - (2 * coveredArea) / (box[2] * box[3]));
  }

  /** `seconds` is the time in clear view that these colours stand for. */
  private learnColours(colours: Float32Array, seconds: number): void {
    if (seconds === 0) return;
    this.colours ??= new Float32Array(COLOURS_LENGTH);
    this.colourSeconds = Math.min(COLOUR_MEMORY_SECONDS, this.colourSeconds + seconds);
    const share = seconds / this.colourSeconds;
    for (let i = 0; i < COLOURS_LENGTH; i++) this.colours[i] += share * (colours[i] - this.colours[i]);
  }

  private isRefuted({ timeSeconds }: DetectedFrame): boolean {
    return (
      this.evidence < REFUTING_EVIDENCE ||
      exceeds(timeSeconds - this.seenAtSeconds, MAX_UNCONFIRMED_LOST_SECONDS) ||
      exceeds(timeSeconds - this.bornAtSeconds, MAX_UNCONFIRMED_SECONDS)
    );
  }

  private isGone({ timeSeconds, widthPx, heightPx }: DetectedFrame): boolean {
    if (exceeds(timeSeconds - this.sureAtSeconds, MAX_DOUBTED_SECONDS)) return true;
    if (this.sighting) return false;
    const lostSeconds = timeSeconds - this.seenAtSeconds;
    // Someone who was seen only briefly is not awaited for long.
    const knownSeconds = this.seenAtSeconds - this.bornAtSeconds;
    if (exceeds(lostSeconds, Math.min(MAX_LOST_SECONDS, 0.5 + 3 * knownSeconds))) return true;
    const { box } = this;
    const areaInside = sharedLength(box[0], box[2], 0, widthPx) * sharedLength(box[1], box[3], 0, heightPx);
    return (
      areaInside < (exceeds(lostSeconds, LEAVING_SECONDS) ? LEAVING_SHARE : GONE_SHARE) * box[2] * box[3]
    );
  }
}
