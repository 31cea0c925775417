import { steadySeconds } from '../steady-time.js';

/** After a burst has put the stamps ahead, they run at this share of real time until it has caught up. */
const CATCH_UP_RATE = 0.95;
const LEAST_STEP_SECONDS = 1e-3;

/** Steady time for live frames. It always rises, since trackers and peers depend on that. */
export class ArrivalClock {
  private lastStampSeconds = -Infinity;
  private lastArrivalSeconds = 0;

  /** `stepSeconds` is the sender's own time since its last frame. It keeps the spacing of a burst. */
  stamp(stepSeconds = 0): number {
    const arrivalSeconds = steadySeconds();
    const elapsedSeconds = Math.max(stepSeconds, arrivalSeconds - this.lastArrivalSeconds);
    this.lastArrivalSeconds = arrivalSeconds;
    const earliestSeconds =
      this.lastStampSeconds + Math.max(LEAST_STEP_SECONDS, CATCH_UP_RATE * elapsedSeconds);
    return (this.lastStampSeconds = Math.max(arrivalSeconds, earliestSeconds));
  }
}
