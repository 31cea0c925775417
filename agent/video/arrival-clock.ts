import { steadySeconds } from '../steady-time.js';

/** A burst of frames puts the timestamps ahead of real time. They then run at this rate until it catches up. */
const CATCH_UP_RATE = 0.95;
const LEAST_STEP_SECONDS = 1e-3;
const LEAST_JUMP_SECONDS = 0.5;

/** Timestamps live frames as they arrive. Its time always rises, since trackers and peers depend on that. */
export class ArrivalClock {
  private lastStampSeconds = -Infinity;
  private lastArrivalSeconds = 0;
  private wallAheadSeconds = NaN;
  /** A jump forward of the wall clock that has not shown in the sender's times yet. */
  private jumpSeconds = Infinity;

  /**
   * `stepSeconds` is the sender's own time since its last frame. It keeps the spacing of a burst. A frame that came
   * together with later ones has waited for at least as long as those span, which is `waitedSeconds`.
   */
  stamp(stepSeconds = 0, waitedSeconds = 0): number {
    const arrivalSeconds = steadySeconds();
    const spacingSeconds = this.isClockJump(stepSeconds, arrivalSeconds) ? 0 : stepSeconds;
    // Taking the greater of the two would gain time on every frame that is late, and never give it back.
    const elapsedSeconds = spacingSeconds > 0 ? spacingSeconds : arrivalSeconds - this.lastArrivalSeconds;
    this.lastArrivalSeconds = arrivalSeconds;
    const earliestSeconds =
      this.lastStampSeconds + Math.max(LEAST_STEP_SECONDS, CATCH_UP_RATE * elapsedSeconds);
    return (this.lastStampSeconds = Math.max(arrivalSeconds - waitedSeconds, earliestSeconds));
  }

  /** Whether the sender's step is only a jump of this device's wall clock, which the agent allows for elsewhere. */
  private isClockJump(stepSeconds: number, arrivalSeconds: number): boolean {
    const wallAheadSeconds = Date.now() / 1000 - arrivalSeconds;
    const bySeconds = wallAheadSeconds - this.wallAheadSeconds;
    this.wallAheadSeconds = wallAheadSeconds;
    if (bySeconds >= LEAST_JUMP_SECONDS) this.jumpSeconds = bySeconds;
    if (stepSeconds < CATCH_UP_RATE * this.jumpSeconds) return false;
    this.jumpSeconds = Infinity;
    return true;
  }
}
