// Notices a live picture that has frozen while data still flows, and keeps it from making a stay.
import { redact } from '../../protocol/secrets.js';
import type { Detections, FrameWithRate, SkippedFrame } from '../frame.js';
import type { Outage, SourceContext } from '../video/source.js';
import { PictureRepeats } from './picture-repeats.js';

/** Repeats are held back from the tracker this long after the last motion. It is what a freeze adds to a stay. */
const PASSED_SECONDS = 2;
/** An encoder takes a few keyframes to settle on a frozen picture. Longer covers more, and delays a still person. */
const LONGEST_HOLD_SECONDS = 25;
/** The weight of each picture in the running share of repeats. */
const SHARE_WEIGHT = 0.1;
/** With somebody in view, repeats for this long are a freeze. Longer than the gap between most keyframes. */
const LEAST_FROZEN_SECONDS = 10;
/** With nobody in view a freeze makes no stay, and a still room can look like one, so it must last much longer. */
const EMPTY_FROZEN_SECONDS = 120;
const LEAST_PERSON_SCORE = 0.3;
/** This many new pictures in a row end a freeze, even if nothing moves. */
const THAWING_PICTURES = 10;

type Step = FrameWithRate | SkippedFrame | Outage;

const showsSomebody = ({ count, scores }: Detections): boolean =>
  scores.subarray(0, count).some((score) => score >= LEAST_PERSON_SCORE);

/**
 * Somebody who keeps still may also give repeats for a while. So repeats are held back until something moves,
 * and then passed on late, or until it counts as frozen, and then dropped.
 */
export class FreezeWatch {
  private readonly pictures = new PictureRepeats();
  private readonly frozenSeconds: number;
  private lastNewSeconds = Infinity;
  private lastMotionSeconds = Infinity;
  private repeatedShare = 0;
  private newInARow = 0;
  private isFrozen = false;
  private held: (FrameWithRate | SkippedFrame)[] = [];

  constructor(
    private readonly address: string,
    timeoutSeconds: number,
    private readonly context: Pick<SourceContext, 'health' | 'notice'>,
  ) {
    this.frozenSeconds = Math.max(LEAST_FROZEN_SECONDS, timeoutSeconds);
  }

  /** What to pass on in place of `step`. */
  *see(step: Step): Generator<Step> {
    if ('downAtSeconds' in step) {
      [this.held, this.lastNewSeconds, this.lastMotionSeconds] = [[], Infinity, Infinity];
      yield step;
    } else if ('isSkipped' in step) {
      if (this.isFrozen) this.markFrozen();
      else if (this.held.length > 0) this.held.push(step);
      else yield step;
    } else yield* this.seePicture(step);
  }

  private *seePicture(frame: FrameWithRate): Generator<Step> {
    const { timeSeconds, image, detections } = frame;
    const change = this.pictures.see(image!);
    const { areOnePicture } = this.pictures;
    this.newInARow = change === 'repeated' || areOnePicture ? 0 : this.newInARow + 1;
    if (change !== 'repeated' || timeSeconds < this.lastNewSeconds) this.lastNewSeconds = timeSeconds;
    if (change === 'moved' || timeSeconds < this.lastMotionSeconds) this.lastMotionSeconds = timeSeconds;
    const repeatedSeconds = timeSeconds - (areOnePicture ? this.lastMotionSeconds : this.lastNewSeconds);
    this.repeatedShare += SHARE_WEIGHT * (Number(change === 'repeated') - this.repeatedShare);
    const isInDoubt =
      timeSeconds - this.lastMotionSeconds > PASSED_SECONDS &&
      (this.repeatedShare > (this.held.length > 0 ? 0.25 : 0.5) || repeatedSeconds > PASSED_SECONDS);
    const isOccupied = isInDoubt && (this.held.length > 0 || showsSomebody(detections));
    const heldSeconds = timeSeconds - (this.held[0]?.timeSeconds ?? timeSeconds);
    if (this.isFrozen) {
      if (change === 'moved' || this.newInARow >= THAWING_PICTURES) this.thaw();
    } else if (repeatedSeconds >= this.frozenSeconds) {
      if (isOccupied || (repeatedSeconds >= EMPTY_FROZEN_SECONDS && !this.pictures.isBlank))
        this.freeze(repeatedSeconds);
    }
    if (this.isFrozen) {
      this.markFrozen();
      yield { downAtSeconds: timeSeconds };
    } else if (isOccupied && (heldSeconds < LONGEST_HOLD_SECONDS || repeatedSeconds > this.frozenSeconds / 2))
      this.hold(frame);
    else {
      yield* this.held.splice(0);
      yield frame;
    }
  }

  /** A frame's memory is reused, so the first that is held is copied, and stands for the rest. */
  private hold(frame: FrameWithRate): void {
    const { frameNumber, timeSeconds, image, detections } = frame;
    const first = this.held[0] ?? {
      ...frame,
      image: { ...image!, rgb: new Uint8Array(image!.rgb) },
      detections: {
        count: detections.count,
        boxes: detections.boxes.slice(),
        scores: detections.scores.slice(),
      },
    };
    this.held.push({ ...first, frameNumber, timeSeconds });
  }

  private freeze(repeatedSeconds: number): void {
    [this.isFrozen, this.held] = [true, []];
    const text = `the picture has been frozen for ${Math.round(repeatedSeconds)} s, though data still arrives`;
    this.context.notice('warn', `${redact(this.address)}: ${text}. Restart the camera, or what relays it.`);
  }

  private markFrozen(): void {
    Object.assign(this.context.health, { stream: 'down', fault: 'frozen picture' });
  }

  private thaw(): void {
    this.isFrozen = false;
    delete this.context.health.fault;
    this.context.notice('info', `${redact(this.address)} is back.`);
  }
}
