// Decides which stored times a live camera keeps, without trusting its wall clock.
import { EARLIEST_PLAUSIBLE_SECONDS } from '../../protocol/wall-clock.js';
import type { ClockPeriod, TimeRange } from '../store/store.js';

const DAY_SECONDS = 86_400;
/**
 * The time that an agent spent stopped counts towards the data's age only once its clock has run this long with no
 * step.
 */
const TRUST_CLOCK_AFTER_SECONDS = 3600;
/** Two periods whose clocks differ by less than this, and by less than a share of the retention, are one. */
const SAME_CLOCK_SECONDS = 3600;
const SAME_CLOCK_SHARE = 0.01;

/**
 * A camera's history is a series of periods, each ended by a stop or by a step of the clock. A period's age is measured
 * with the monotonic clock, so a wrong wall clock cannot make it expire early.
 */
export class Retention {
  private periods: ClockPeriod[];
  /** The periods of earlier runs whose age does not yet include the time spent stopped. */
  private readonly earlierRuns: Set<ClockPeriod>;
  private steadyForSeconds = 0;

  /** `storedTimesSeconds` are kept even if no period accounts for them, as in a store that has no periods yet. */
  constructor(
    private readonly retentionSeconds: number,
    private nowSeconds: number,
    stored: readonly ClockPeriod[],
    storedTimesSeconds: readonly number[],
  ) {
    this.periods = stored.map((period) => ({ ...period }));
    for (const seconds of storedTimesSeconds) {
      const known = this.periods.some(({ endSeconds }) => Math.abs(seconds - endSeconds) < this.sameSeconds);
      if (!known) this.periods.push(periodEndingAt(seconds));
    }
    this.earlierRuns = new Set(this.periods);
    this.joinCurrentPeriod();
  }

  /** For the store. The last is the current one. */
  get snapshot(): ClockPeriod[] {
    return [...this.periods.map((period) => ({ ...period })), periodEndingAt(this.nowSeconds)];
  }

  /**
   * Time has passed, with no step. `disputed`: the camera has neighbours, and no neighbour's clock agrees with ours.
   */
  advance(nowSeconds: number, disputed: boolean): void {
    const elapsedSeconds = Math.max(0, nowSeconds - this.nowSeconds);
    this.nowSeconds = nowSeconds;
    this.steadyForSeconds = disputed ? 0 : this.steadyForSeconds + elapsedSeconds;
    for (const period of this.periods) period.ageSeconds += elapsedSeconds;
    if (this.steadyForSeconds < TRUST_CLOCK_AFTER_SECONDS || nowSeconds < EARLIEST_PLAUSIBLE_SECONDS) return;
    // The clock is now trusted, so each earlier period is as old as the clock says.
    let latestSeconds = EARLIEST_PLAUSIBLE_SECONDS;
    for (const period of this.earlierRuns) {
      const { correctedEndSeconds } = period;
      // One that ends before an earlier period did had a clock that was behind, and is younger than it looks.
      if (correctedEndSeconds < latestSeconds - this.sameSeconds || correctedEndSeconds > nowSeconds)
        continue;
      latestSeconds = Math.max(latestSeconds, correctedEndSeconds);
      period.ageSeconds = Math.max(period.ageSeconds, nowSeconds - correctedEndSeconds);
    }
    this.earlierRuns.clear();
  }

  step(bySeconds: number): void {
    this.periods.push(periodEndingAt(this.nowSeconds));
    for (const period of this.periods) {
      if (!this.earlierRuns.has(period)) period.correctedEndSeconds += bySeconds;
    }
    this.nowSeconds += bySeconds;
    this.steadyForSeconds = 0;
    this.joinCurrentPeriod();
  }

  /** The ranges of time to keep. Also forgets the periods that have wholly expired. */
  kept(): TimeRange[] {
    const { retentionSeconds } = this;
    this.periods = this.periods.filter(({ ageSeconds }) => ageSeconds < retentionSeconds);
    return this.snapshot.map(({ endSeconds, ageSeconds }) => ({
      fromSeconds: endSeconds + ageSeconds - retentionSeconds,
      // Someone who is in view at a step keeps the old clock until they leave.
      untilSeconds: endSeconds + Math.max(retentionSeconds, DAY_SECONDS),
    }));
  }

  private get sameSeconds(): number {
    return Math.min(SAME_CLOCK_SECONDS, SAME_CLOCK_SHARE * this.retentionSeconds);
  }

  /**
   * Merges into the current period those whose clock agrees with it. That keeps the list short through quick restarts,
   * and under a clock that keeps jumping to and fro.
   */
  private joinCurrentPeriod(): void {
    this.periods = this.periods.filter(
      ({ endSeconds, ageSeconds }) => Math.abs(this.nowSeconds - endSeconds - ageSeconds) >= this.sameSeconds,
    );
  }
}

function periodEndingAt(endSeconds: number): ClockPeriod {
  return { endSeconds, correctedEndSeconds: endSeconds, ageSeconds: 0 };
}
