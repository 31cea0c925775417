/** After the wall clock is set back, stamps run at this share of real time until it has caught up. */
const CATCH_UP_RATE = 0.95;
const LEAST_STEP_SECONDS = 1e-3;

/** Wall-clock seconds for live frames. They always rise, since trackers and peers depend on it. */
export class ArrivalClock {
  private lastSeconds = -Infinity;
  private lastMonotonicSeconds = 0;

  /** `stepSeconds` is the sender's own time since its last frame. It keeps the spacing of a burst. */
  stamp(stepSeconds = 0): number {
    const monotonicSeconds = performance.now() / 1000;
    const elapsedSeconds = Math.max(stepSeconds, monotonicSeconds - this.lastMonotonicSeconds);
    this.lastMonotonicSeconds = monotonicSeconds;
    const earliestSeconds = this.lastSeconds + Math.max(LEAST_STEP_SECONDS, CATCH_UP_RATE * elapsedSeconds);
    return (this.lastSeconds = Math.max(Date.now() / 1000, earliestSeconds));
  }
}
