// Turns a recording's timestamps into times that always rise.
import { LOGGED_RANGE_SECONDS } from './frame-selection.js';

/** A longer step between frames may be a pause. A shorter one is no worse than somebody passing behind a pillar. */
export const LEAST_PAUSE_SECONDS = 2;
/** A longer step is a clock that has been set. */
const LONGEST_PAUSE_SECONDS = 7 * 86_400;
/** An encoder's delay puts the first picture a little after the sound. It is late only beyond both of these. */
const [ON_TIME_SECONDS, ON_TIME_FRAMES] = [0.25, 2.5];
/** MPEG's clock has 33 bits at 90 kHz. */
const MPEG_WRAP_SECONDS = 2 ** 33 / 90_000;
/** A clock that starts again does so below this. */
const FRESH_CLOCK_SECONDS = 10;

function secondsBetween(from: number, to: number): number {
  const seconds = to - from;
  return seconds - LOGGED_RANGE_SECONDS * Math.round(seconds / LOGGED_RANGE_SECONDS);
}

export const toMicroseconds = (seconds: number): number => Math.round(1e6 * seconds) / 1e6;

/** Seconds from a recording's beginning. They always rise, though timestamps may be missing, stray or start again. */
export class RecordingClock {
  private lastSeconds: number | undefined;
  /** The timestamp that the beginning would have, by the clock as it now runs. */
  private zeroSeconds = NaN;

  /** `startSeconds` is the timestamp at which the recording begins. Without it, that is its first frame's. */
  constructor(
    private readonly startSeconds = NaN,
    private readonly format = '',
  ) {}

  /** Whether `next` needs the following frame's timestamp, to tell a stray one from a jump of the clock. */
  isJump(ptsSeconds: number): boolean {
    const stepSeconds = this.stepTo(ptsSeconds);
    return stepSeconds <= 0 || stepSeconds > LEAST_PAUSE_SECONDS;
  }

  next(ptsSeconds: number, framesPerSecond: number, followingPtsSeconds = NaN): number {
    const [stepSeconds, bothSeconds] = [this.stepTo(ptsSeconds), this.stepTo(followingPtsSeconds)];
    if (this.lastSeconds === undefined) {
      const lateSeconds = secondsBetween(this.startSeconds, ptsSeconds);
      const isLate = lateSeconds > Math.max(ON_TIME_SECONDS, ON_TIME_FRAMES / framesPerSecond);
      return this.restartAt(isLate && lateSeconds < LONGEST_PAUSE_SECONDS ? lateSeconds : 0, ptsSeconds);
    }
    const isStray = bothSeconds > 0 && bothSeconds <= LEAST_PAUSE_SECONDS && this.isJump(ptsSeconds);
    if (isStray) return (this.lastSeconds += bothSeconds / 2);
    if (stepSeconds > 0 && !this.isSetAnew(ptsSeconds, stepSeconds))
      return (this.lastSeconds = toMicroseconds(this.lastSeconds + stepSeconds));
    return this.restartAt(this.lastSeconds + 1 / framesPerSecond, ptsSeconds);
  }

  private stepTo(ptsSeconds: number): number {
    return toMicroseconds(secondsBetween(this.zeroSeconds + (this.lastSeconds ?? NaN), ptsSeconds));
  }

  private restartAt(seconds: number, ptsSeconds: number): number {
    this.lastSeconds = Number.isNaN(ptsSeconds) ? seconds : toMicroseconds(seconds);
    if (!Number.isNaN(ptsSeconds)) this.zeroSeconds = ptsSeconds - this.lastSeconds;
    return this.lastSeconds;
  }

  /** ffmpeg takes an MPEG clock that goes back for one that has wrapped, and so reports a step of hours forward. */
  private isSetAnew(ptsSeconds: number, stepSeconds: number): boolean {
    if (stepSeconds > LONGEST_PAUSE_SECONDS) return true;
    if (!/^mpeg(ts)?$/.test(this.format) || ptsSeconds < MPEG_WRAP_SECONDS) return false;
    const isFresh = ptsSeconds < MPEG_WRAP_SECONDS + FRESH_CLOCK_SECONDS && stepSeconds > FRESH_CLOCK_SECONDS;
    return isFresh || stepSeconds > MPEG_WRAP_SECONDS / 2;
  }
}
